"""A fit's figures for single people: completed files, predictions and simulated respondents."""

from collections.abc import Iterator

import numpy as np

from fusion_core.errors import InputError, whole_number
from fusion_core.fitting.fitted import Fitted
from fusion_core.fitting.methods import joint_of


def completed_codes(fit: Fitted, count: int) -> Iterator[np.ndarray]:
    """Completed files as answer codes [D1's rows and then D2's, questions], from draws spread over all the chains."""
    if whole_number("The number of completed files", count, 1) > fit.draws:
        raise InputError(f"This fit has {fit.draws} draws, too few for {count} files. Ask for fewer, or draw more.")
    return (joint_of(fit).complete(fit.draws - 1 - number * fit.draws // count) for number in range(count))


def predicted_chances(fit: Fitted, known: np.ndarray, hidden: np.ndarray) -> np.ndarray:
    """The chance of each `hidden` answer given that person's `known` ones. All are [people, questions]."""
    return np.where(hidden >= 0, joint_of(fit).predict(known, hidden), np.nan)


def simulated_people(fit: Fitted, size: int, rng: np.random.Generator) -> np.ndarray:
    """Answer codes of people from one of the populations that a fit finds plausible."""
    return joint_of(fit).simulate(size, rng)
