"""Deal each survey into hands that resemble it, so that pairing costs in proportion to the rows."""

from dataclasses import dataclass

import numpy as np

from fusion_core.model.lanes import padded

_HEAVIEST_PIECE = 4.0  # times the mean weight
_LIGHTEST_PIECE = 1e-6  # likewise; a lighter one would underflow


@dataclass(frozen=True, eq=False)
class Hands:
    """A survey's `rows` (-1 for an empty place) and their `masses` (1 a hand), both [hands, places]."""

    rows: np.ndarray
    masses: np.ndarray

    def __len__(self) -> int:
        return len(self.rows)

    def homes(self, blocks: int, rng: np.random.Generator) -> np.ndarray:
        """The block in which each place draws a donor, or -1. Block b holds hand b modulo the number of hands.

        Somebody who is in several hands, or whose hand is in several blocks, draws in one of them.
        """
        rows = self.rows.ravel()
        shuffled, places = rng.permutation(np.flatnonzero(rows >= 0)), np.zeros(rows.max() + 1, int)
        np.maximum.at(places, rows[shuffled], np.arange(len(shuffled)))
        places, homes = shuffled[places], np.full(len(rows), -1)
        turns = rng.integers(blocks // len(self), size=len(places))
        homes[places] = places // self.rows.shape[1] + len(self) * turns
        return homes.reshape(self.rows.shape)


def deal(
    shared: list[np.ndarray], weights: list[np.ndarray], size: int, rng: np.random.Generator
) -> tuple[Hands, Hands]:
    """Hands of about `size` for two surveys, given their shared answers. One's number of hands divides the other's."""
    relative = [each / each.mean() for each in weights]
    # A heavy respondent is cut into pieces for several hands, so that the hands weigh about the same.
    pieces = [np.ceil(each / _HEAVIEST_PIECE).clip(1).astype(int) for each in relative]
    counts = [-(-int(each.sum()) // size) for each in pieces]
    fewer = min(counts)
    first, second = (_hands(shared[s], relative[s], pieces[s], fewer * round(counts[s] / fewer), rng) for s in (0, 1))
    return first, second


def _hands(shared: np.ndarray, weights: np.ndarray, pieces: np.ndarray, count: int, rng: np.random.Generator) -> Hands:
    # Dealing in the order of the shared answers gives every hand its share of each kind of person.
    order = rng.permutation(len(weights))
    order = order[np.lexsort([*shared[order].T[::-1], weights[order] == 0])]
    dealt = np.repeat(order, pieces[order])
    rows = np.full((padded(-(-len(dealt) // count)), count), -1, np.int32)
    rows.flat[: len(dealt)] = dealt
    rows = np.ascontiguousarray(rng.permuted(rows, axis=1).T)
    masses = np.append(np.where(weights > 0, np.maximum(weights / pieces, _LIGHTEST_PIECE), 0), 0)[rows]
    return Hands(rows, (masses / masses.sum(axis=1, keepdims=True)).astype(np.float32))
