"""Compile the kernels, or load them from the cache, before the first fit asks for them."""

import threading
from functools import cache

import numpy as np

from fusion_core.model import pairing
from fusion_core.model.chain import Chain, Schedule
from fusion_core.model.lanes import LANES
from fusion_core.model.patterns import Records
from fusion_core.model.raking import rake
from fusion_core.model.summaries import summarise
from fusion_core.model.tables import NOISE_TERMS, raked, scatter


@cache
def start_warmup() -> threading.Thread:
    """Begin in the background, once per process. A fit that starts sooner waits on numba's own lock."""
    thread = threading.Thread(target=_use_every_kernel, name="gluefuse-warmup", daemon=True)
    thread.start()
    return thread


def _use_every_kernel() -> None:
    answers = np.array([[0, 1], [1, 0]], np.int8)
    rng = np.random.default_rng(0)
    Chain((2, 2), Schedule(2, 1, 1, 1), rng).finish([Records.once_each(answers)]).impute(0, answers, [0], rng)
    rake(answers, np.ones(2), {0: np.full(2, 0.5)})
    summarise(np.zeros((2, 1000), np.float32))
    table, starts, noise = np.ones((2, 2), np.float32), np.array([0, 2]), np.ones((2, NOISE_TERMS, 2), np.float32)
    raked(table, table[0], table[0], starts, starts)
    scatter(table, np.array([table, table]), table, table, table, noise, noise)
    _pair(rng)


def _pair(rng: np.random.Generator) -> None:
    marks, ones, rows = np.zeros((LANES, 1), np.int16), np.ones(LANES, np.float32), np.arange(LANES)
    odds = pairing.gather(marks, pairing.scatter(marks, np.zeros((LANES, LANES), np.float32), ones, 1))
    pairing.balance(odds, ones, ones, ones, ones.copy(), 1)
    shares = pairing.together(marks, marks, np.ones(LANES), 1)[0]
    pairing.settle(
        pairing.choose(odds, ones, rows, ones, 1.0, rng).astype(np.int32), np.ones(LANES), rows, marks, shares
    )
