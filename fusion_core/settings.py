"""What a fit was asked to do."""

from dataclasses import dataclass, replace
from typing import Any

from fusion_core.errors import InputError, listed, whole_number
from fusion_core.model.chain import Schedule

METHODS = ("bagged", "paper")
DEFAULT_METHOD = "bagged"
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


DEFAULTS = {
    "bagged": Settings("bagged", chains=40, burn_in=150, draws=10, thin=7, classes=32),
    "paper": Settings("paper", chains=4, burn_in=2000, draws=250, thin=16, classes=30),
}


def choose_settings(method: str, **chosen: Any) -> Settings:
    """The method's defaults, overridden by the choices that are not None."""
    chosen = {name: value for name, value in chosen.items() if value is not None}
    for name, options in (("method", METHODS), ("glue", GLUE_USES), ("construct_from", CONSTRUCT_SOURCES)):
        value = method if name == "method" else chosen.get(name, options[0])
        if value not in options:
            raise InputError(f"{name} cannot be {value!r}. Choose from {listed(options)}.")
    for name in chosen.keys() & _SMALLEST.keys():
        chosen[name] = whole_number(name, chosen[name], _SMALLEST[name])
    return replace(DEFAULTS[method], **chosen)


def preview_settings(settings: Settings) -> Settings:
    """A rough run of the default method, in about a ninth of its sweeps. Its numbers wobble by a point or two."""
    return replace(settings, method="bagged", chains=8, burn_in=80, draws=10, thin=4)
