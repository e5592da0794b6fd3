"""What a fit was asked to do."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from fusion_core.errors import one_of, whole_number
from fusion_core.model.chain import Schedule

GLUE_USES = ("auto", "append", "construct", "rake", "ignore")
CONSTRUCT_SOURCES = ("d1_given_d2", "d2_given_d1", "both")
_SMALLEST = {"seed": 0, "chains": 1, "burn_in": 0, "draws": 1, "thin": 1, "classes": 1, "glue_size": 1}


@dataclass(frozen=True)
class Settings:
    method: str
    chains: int
    burn_in: int
    draws: int
    thin: int
    classes: int
    glue: str = "auto"
    construct_from: str | None = None
    glue_size: int | None = None
    seed: int = 0

    @property
    def schedule(self) -> Schedule:
        return Schedule(self.classes, self.burn_in, self.draws, self.thin)

    def stream(self, *key: int) -> np.random.Generator:
        """Random numbers for one part of the fit, so that where and when that part runs changes nothing."""
        return np.random.default_rng(np.random.SeedSequence(self.seed, spawn_key=key))


def overridden(defaults: Settings, chosen: Mapping[str, Any]) -> Settings:
    """Some defaults, changed by the choices that are not None."""
    chosen = {name: value for name, value in chosen.items() if value is not None}
    for name, options in (("glue", GLUE_USES), ("construct_from", CONSTRUCT_SOURCES)):
        one_of(name, chosen.get(name, options[0]), options)
    for name in chosen.keys() & _SMALLEST.keys():
        chosen[name] = whole_number(name, chosen[name], _SMALLEST[name])
    return replace(defaults, **chosen)
