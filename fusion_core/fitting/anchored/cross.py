"""Tables of one survey's kinds of people against the other's, on each survey's own margins."""

from collections.abc import Callable, Sequence
from functools import cached_property, lru_cache, partial

import numpy as np

from fusion_core.fitting.anchored.columns import Blocks, Columns
from fusion_core.fitting.anchored.moments import SMALLEST_PART
from fusion_core.fitting.anchored.partitions import Partition
from fusion_core.fitting.anchored.respondents import Respondents
from fusion_core.fitting.anchored.side import Side, ThroughShared
from fusion_core.fitting.latent import LatentClasses
from fusion_core.model.posterior import level_starts
from fusion_core.model.tables import rake_blocks, raked, scatter
from fusion_core.study.coded import Coded
from fusion_core.study.conditions import EVERYONE, Condition

Partitions = Sequence[Partition]
Tilt = Callable[[Partitions, Partitions, Condition], np.ndarray]
"""What a belief multiplies the cells of `CrossTables.tables` by."""

_GLUE_TO_TRUST = 25  # respondents, at which the model and the glue count for 63% of a link
_DRAW_TOLERANCE, _DRAW_ROUNDS = 0.03, 40


class CrossTables:
    def __init__(
        self,
        coded: Coded,
        surveys: Sequence[Respondents],
        classes: LatentClasses,
        learnt: dict[str, np.ndarray],
        linking: int,
    ) -> None:
        """`linking` counts the glue's respondents."""
        self._coded, self.learnt, self._surveys = coded, learnt, surveys
        self.columns = Columns(coded.levels, learnt["columns"])
        roles = coded.only_d1, coded.only_d2
        self.sides = [Side(*side, self.columns, classes) for side in zip(surveys, roles, strict=True)]
        self.trust = float(np.round(1 - np.exp(-linking / _GLUE_TO_TRUST), 3))
        self.tilts: list[Tilt] = []
        # A table's estimate and then its draws need the same ones, for everyone and for its segment.
        self._modelled = lru_cache(8)(partial(_modelled, classes))

    @cached_property
    def through_shared(self) -> ThroughShared:
        return ThroughShared(self._coded, self._surveys, self.columns)

    def tables(
        self, firsts: Partitions, seconds: Partitions, segment: Condition, draws: np.ndarray | None
    ) -> np.ndarray:
        """The joint shares within a segment, a block for each pair of partitions, as [rows, columns, versions].

        The one version is the estimate, unless some `draws` are asked for.
        """
        both = firsts, seconds
        blocks = Blocks(*(level_starts([len(partition.kinds) for partition in partitions]) for partitions in both))

        def margins(within: Condition, drawn: bool = False) -> list[np.ndarray]:
            return [side.shares(own, within, drawn) for side, own in zip(self.sides, both, strict=True)]

        def rake(table: np.ndarray, sums: list[np.ndarray]) -> np.ndarray:
            return raked(table, sums[0], sums[1], blocks.rows, blocks.columns)

        (model, mean), sums = self._modelled(tuple(firsts), tuple(seconds), EVERYONE), margins(EVERYONE)
        plain = rake(mean, sums)
        shift = self.sides[0].carry(firsts) @ (self.sides[1].carry(seconds) @ self.learnt["shift"].T).T
        table = rake(np.maximum(plain + shift, SMALLEST_PART * plain), sums)
        if segment != EVERYONE:
            (model, mean), sums = self._modelled(tuple(firsts), tuple(seconds), segment), margins(segment)
            table = rake(mean * (table / np.maximum(plain, 1e-30)), sums)
        if self.trust < 1:
            explained = np.outer(*sums) * np.maximum(
                1 + self.through_shared.lifts(firsts, seconds, segment, sums), SMALLEST_PART
            )
            table = self.trust * table + (1 - self.trust) * rake(explained, sums)
        if self.tilts:
            table = rake(table * np.prod([tilt(firsts, seconds, segment) for tilt in self.tilts], axis=0), sums)
        if draws is None:
            return table[..., np.newaxis]
        averages = [side.averaging(own) for side, own in zip(self.sides, both, strict=True)]
        part, variance = (
            averages[0] @ v @ averages[1].T for v in (self.learnt["model_part"], self.learnt["spread"] ** 2)
        )
        noises = (_some(side.noise(own), draws) for side, own in zip(self.sides, both, strict=True))
        tables = scatter(
            np.ascontiguousarray(table, np.float32),
            model if len(draws) == model.shape[1] else model.take(draws, axis=1),
            mean,
            blocks.cells(part),
            blocks.cells(np.sqrt(variance)),
            *noises,
        )
        rows, columns = (_some(side, draws) for side in margins(segment, drawn=True))
        rake_blocks(tables, rows, columns, blocks.rows, blocks.columns, _DRAW_TOLERANCE, _DRAW_ROUNDS)
        return tables


def _modelled(
    classes: LatentClasses, firsts: Partitions, seconds: Partitions, segment: Condition
) -> tuple[np.ndarray, np.ndarray]:
    """`LatentClasses.joint` of some partitions' kinds, and its mean."""
    rows, columns = ([kind for partition in side for kind in partition.kinds] for side in (firsts, seconds))
    joint = classes.joint(rows, columns, segment)
    return joint, np.full(joint.shape[1], 1 / joint.shape[1], np.float32) @ joint


def _some(by_draw: np.ndarray, draws: np.ndarray) -> np.ndarray:
    return np.ascontiguousarray(by_draw if len(draws) == by_draw.shape[-1] else by_draw[..., draws], np.float32)
