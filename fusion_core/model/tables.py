"""Kernels on many two-way tables at once, laid side by side as blocks of [rows, columns, versions]."""

import numpy as np

from fusion_core.model.compiling import kernel

NOISE_TERMS = 4
_TINY = np.float32(1e-20)  # keeps a table's rows and columns from emptying


@kernel
def rake_blocks(
    tables: np.ndarray,
    rows: np.ndarray,
    columns: np.ndarray,
    row_starts: np.ndarray,
    column_starts: np.ndarray,
    tolerance: float,
    most_rounds: int,
) -> None:
    """Scale each block in place, until its sums are `rows` [rows, versions] and `columns` to a relative tolerance."""
    versions = tables.shape[2]
    scale = np.empty(versions, np.float32)
    for down in range(len(row_starts) - 1):
        for across in range(len(column_starts) - 1):
            top, bottom, left, right = (
                row_starts[down],
                row_starts[down + 1],
                column_starts[across],
                column_starts[across + 1],
            )
            for done in range(most_rounds):
                unsettled = 0
                for i in range(top, bottom):
                    scale[:] = _TINY
                    for j in range(left, right):
                        for v in range(versions):
                            scale[v] += tables[i, j, v]
                    for v in range(versions):
                        scale[v] = rows[i, v] / scale[v]
                        unsettled += abs(scale[v] - np.float32(1)) > np.float32(tolerance)
                    for j in range(left, right):
                        for v in range(versions):
                            tables[i, j, v] *= scale[v]
                for j in range(left, right):
                    scale[:] = _TINY
                    for i in range(top, bottom):
                        for v in range(versions):
                            scale[v] += tables[i, j, v]
                    for v in range(versions):
                        scale[v] = columns[j, v] / scale[v]
                    for i in range(top, bottom):
                        for v in range(versions):
                            tables[i, j, v] *= scale[v]
                if done and not unsettled:
                    break


@kernel
def scatter(
    centre: np.ndarray,
    model: np.ndarray,
    model_mean: np.ndarray,
    model_part: np.ndarray,
    spread: np.ndarray,
    row_noise: np.ndarray,
    column_noise: np.ndarray,
) -> np.ndarray:
    """Draws around `centre`: a part of the model's own relative deviations, plus noise like that of counting people.

    `model` is [rows, draws, columns], the noises are [rows or columns, NOISE_TERMS, draws], and the rest are
    [rows, columns]. Both kinds of deviation act on square roots, which keeps a rare cell positive.
    """
    draws = model.shape[1]
    tables = np.empty((*centre.shape, draws), np.float32)
    half, one = np.float32(0.5 / np.sqrt(NOISE_TERMS)), np.float32(1)
    for i in range(centre.shape[0]):
        for j in range(centre.shape[1]):
            root, inverse = np.sqrt(centre[i, j]), one / (model_mean[i, j] + _TINY)
            part, size, cell = model_part[i, j], half * spread[i, j], tables[i, j]
            for d in range(draws):
                cell[d] = model[i, d, j]
            # One plain pass at a time, since only such loops are vectorised.
            for d in range(draws):
                cell[d] = root * (one + part * (np.sqrt(cell[d] * inverse) - one))
            for term in range(NOISE_TERMS):
                first, second = row_noise[i, term], column_noise[j, term]
                for d in range(draws):
                    cell[d] += size * first[d] * second[d]
            for d in range(draws):
                cell[d] = cell[d] * cell[d] + _TINY
    return tables


def raked(
    tables: np.ndarray, rows: np.ndarray, columns: np.ndarray, row_starts: np.ndarray, column_starts: np.ndarray
) -> np.ndarray:
    """`rake_blocks` to full precision, on a copy of one version [rows, columns]."""
    work = np.array(np.maximum(tables, _TINY)[..., np.newaxis], np.float32, order="C")
    sums = (np.array(side[:, np.newaxis], np.float32, order="C") for side in (rows, columns))
    rake_blocks(work, *sums, row_starts, column_starts, 2e-6, 2000)
    return work[..., 0]
