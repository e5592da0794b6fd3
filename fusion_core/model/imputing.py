"""Kernels that take one posterior draw to rows of respondents."""

import numpy as np

from fusion_core.model.compiling import kernel, step
from fusion_core.model.lane_math import exp2
from fusion_core.model.lanes import LANES, largest, load, store


@kernel
def class_odds(answers: np.ndarray, starts: np.ndarray, log_pi: np.ndarray, log_phi: np.ndarray) -> np.ndarray:
    """Each row's class odds given its observed answers, as [rows, width]. Logarithms are to base 2, and padded."""
    width = len(log_pi)
    odds = np.empty((len(answers), width), np.float32)
    for row in range(len(answers)):
        peak = np.float32(-np.inf)
        for block in range(0, width, LANES):
            logs = load(log_pi, block)
            for question, answer in enumerate(answers[row]):
                if answer >= 0:
                    logs = logs + load(log_phi, (starts[question] + answer) * width + block)
            store(odds, row * width + block, logs)
            peak = max(peak, largest(logs))
        for start in range(row * width, (row + 1) * width, LANES):
            store(odds, start, exp2(load(odds, start) - peak))
    return odds


@kernel
def fill_gaps(
    answers: np.ndarray,
    odds: np.ndarray,
    questions: np.ndarray,
    starts: np.ndarray,
    phi_by_class: np.ndarray,
    rng: np.random.Generator,
) -> None:
    """Draw one class for each row, and from that class the row's missing answers to `questions`."""
    for row in range(len(answers)):
        chances = phi_by_class[draw_place(odds[row, : len(phi_by_class)], rng.random())]
        for question in questions:
            if answers[row, question] < 0:
                answers[row, question] = draw_place(chances[starts[question] : starts[question + 1]], rng.random())


@step
def draw_place(odds: np.ndarray, uniform: float) -> int:
    """A place by its odds, and never one whose odds are 0."""
    total = 0.0
    for value in odds:
        total += value
    place, reached = 0, 0.0
    for value in odds[:-1]:
        reached += value
        place += reached <= uniform * total
    return place
