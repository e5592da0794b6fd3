"""Complete each respondent with the answers of one real respondent of the other survey."""

import threading
from collections.abc import Callable

import numpy as np

from fusion_core.fitting.anchored.pairing import Pairing
from fusion_core.fitting.fitted import Fitted
from fusion_core.study.coded import Coded

_STREAM = 9


class Donors:
    """Makes completed files under the weights of `coded`. `columns` holds every answer's column in the cross tables."""

    def __init__(self, fit: Fitted, coded: Coded, columns: np.ndarray) -> None:
        self._posterior, self._settings, self._coded, self._columns = fit.posterior, fit.settings, coded, columns
        self._lock = threading.Lock()
        self._pairing: Pairing | None = None

    def complete(self, draw: int, cross_tables: Callable[[int | None], np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
        """A file that agrees with one draw's tables, and each row's donor as a row of the other survey."""
        with self._lock:
            if self._pairing is None:
                rng = self._settings.stream(_STREAM)
                tables = np.array([cross_tables(None), cross_tables(0)])
                self._pairing = Pairing(self._coded, self._columns, self._filled(0, rng), tables, rng)
        rng = self._settings.stream(_STREAM, draw)
        surveys = self._filled(draw, rng)
        donors = self._pairing.donors(surveys, cross_tables(draw), rng)
        for side, theirs in enumerate((self._coded.only_d2, self._coded.only_d1)):
            surveys[side][:, theirs.start : theirs.stop] = surveys[1 - side][donors[side], theirs.start : theirs.stop]
        return np.concatenate(surveys), np.concatenate(donors)

    def _filled(self, draw: int, rng: np.random.Generator) -> list[np.ndarray]:
        """Each survey's answers, with the items that its own respondents skipped filled from their classes."""
        coded, surveys = self._coded, []
        for rows, own in ((coded.d1, coded.only_d1), (coded.d2, coded.only_d2)):
            asked, answers = [*coded.shared, *own], np.array(rows.answers, order="C")
            gaps = (answers.take(asked, axis=1) < 0).any(axis=1)
            answers[gaps] = self._posterior.impute(draw, answers[gaps], asked, rng)
            surveys.append(answers)
        return surveys
