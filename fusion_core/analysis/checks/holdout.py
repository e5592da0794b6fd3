"""Does the glue help to predict real people whom the model has not seen?"""

from concurrent.futures import Executor

import numpy as np
import pandas as pd

from fusion_core.analysis.checks.thin_glue import linking_rows
from fusion_core.cells.people import predicted_chances
from fusion_core.cells.wording import with_range
from fusion_core.errors import InputError, whole_number
from fusion_core.fitting.fitted import Fitted
from fusion_core.fitting.run import refit, refit_without_glue
from fusion_core.glue.records import only
from fusion_core.model.running import Progress, part_of
from fusion_core.study.answers import question_labels
from fusion_core.study.study import Study
from fusion_core.study.variants import vary_glue

FOLDS = 3
FEWEST_PEOPLE = 30
_MOST_PEOPLE = 6000  # more would lengthen the run and barely narrow the interval

_VERDICTS = {
    "helps": "The glue improves predictions for people the model never saw.",
    "unclear": "This test cannot tell whether the glue improves predictions.",
    "hurts": "The glue makes predictions worse, so treat the links with care.",
}


def hold_out(
    fit: Fitted, folds: int = FOLDS, progress: Progress | None = None, executor: Executor | None = None
) -> pd.DataFrame:
    """Predict glue respondents' answers to each survey's own questions from their other answers.

    The glue is cut into `folds` parts, and each part is predicted by a refit that never saw it.

    Returns
    -------
    DataFrame
        A row for all answers (``scope`` "all"), for each survey's ("survey") and for each question ("question"),
        with its ``label`` and ``people``. ``with_glue`` and ``without_glue`` are the log score as a chance: the
        weighted geometric mean of the probability given to the real answer. ``gain`` is their ratio minus 1,
        ``lower`` and ``upper`` are its 95% interval, and ``verdict`` is "helps", "hurts" or "unclear".
    """
    study, glue = fit.study, fit.glue
    if glue is None:
        raise InputError("This fit used no glue, so there is nobody to hold out. Fuse with glue first.")
    whole_number("folds", folds, 2)
    linking = linking_rows(study.coded, glue)
    if len(linking) < max(FEWEST_PEOPLE, folds):
        raise InputError(
            f"Only {len(linking):,} people in {glue.name} answered questions of both surveys, and this test needs "
            f"{max(FEWEST_PEOPLE, folds)}. Collect more glue."
        )
    people = np.random.default_rng(fit.settings.seed).permutation(linking)[:_MOST_PEOPLE]
    answers = glue.answers[people]
    stages = [part_of(progress, stage / (folds + 1), (stage + 1) / (folds + 1)) for stage in range(folds + 1)]
    without_glue = _best_without_glue(refit_without_glue(fit, stages[0], executor), answers, glue.weights[people])
    with_glue = np.empty_like(without_glue)
    for fold in range(folds):
        others = vary_glue(study, rows=np.delete(np.arange(len(glue)), people[fold::folds]))
        with_glue[fold::folds] = log_chances(refit(fit, others, stages[fold + 1], executor), answers[fold::folds])
    return _summary(study, with_glue, without_glue, glue.weights[people])


def _best_without_glue(fit: Fitted, answers: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """A fit without glue can make up links, and any glue would beat those. So it may predict from A alone instead."""
    options = [log_chances(fit, answers, shared_only) for shared_only in (False, True)]
    return max(options, key=lambda logs: float(weights @ np.nansum(logs, axis=1)))


def log_chances(fit: Fitted, answers: np.ndarray, shared_only: bool = False) -> np.ndarray:
    """The log probability of each B given a row's A and B', and of each B' given its A and B; elsewhere NaN."""
    coded, chances = fit.study.coded, np.full(answers.shape, np.nan)
    for side in (coded.only_d1, coded.only_d2):
        known = only(answers, [q for q in (coded.shared if shared_only else range(answers.shape[1])) if q not in side])
        chances[:, side] = predicted_chances(fit, known, only(answers, list(side)))[:, side]
    return np.log(np.maximum(chances, np.finfo(np.float32).tiny))


def _summary(study: Study, with_glue: np.ndarray, without_glue: np.ndarray, weights: np.ndarray) -> pd.DataFrame:
    first, second = list(study.coded.only_d1), list(study.coded.only_d2)
    labels = list(question_labels(study).values())
    groups = [
        ("all", "All answers", first + second),
        ("survey", f"Questions of {study.d1.name}", first),
        ("survey", f"Questions of {study.d2.name}", second),
        *(("question", labels[question], [question]) for question in first + second),
    ]
    return pd.DataFrame(
        {"scope": scope, "label": label} | _gain(with_glue[:, questions], without_glue[:, questions], weights)
        for scope, label, questions in groups
        if (~np.isnan(with_glue[:, questions])).any(axis=1).sum() > 1
    )


def _gain(with_glue: np.ndarray, without_glue: np.ndarray, weights: np.ndarray) -> dict[str, object]:
    """The standard error is over people, since one person's answers are related."""
    counted = weights * (~np.isnan(with_glue)).sum(axis=1)
    ours, theirs = (weights * np.nansum(logs, axis=1) / counted.sum() for logs in (with_glue, without_glue))
    gain, people = (ours - theirs).sum(), int((counted > 0).sum())
    residuals = ours - theirs - gain * counted / counted.sum()
    margin = 1.96 * np.sqrt(np.square(residuals).sum() * people / (people - 1))
    clear = people >= FEWEST_PEOPLE and abs(gain) > margin
    return {
        "people": people,
        "with_glue": np.exp(ours.sum()),
        "without_glue": np.exp(theirs.sum()),
        "gain": np.expm1(gain),
        "lower": np.expm1(gain - margin),
        "upper": np.expm1(gain + margin),
        "verdict": "unclear" if not clear else "helps" if gain > 0 else "hurts",
    }


def describe_hold_out(table: pd.DataFrame) -> str:
    """A table of `hold_out` in plain words."""
    overall = table.iloc[0]
    return (
        f"{_VERDICTS[overall['verdict']]} The hidden people's real answers got a typical chance of "
        f"{overall['with_glue']:.1%} with glue and {overall['without_glue']:.1%} without: a relative change of "
        f"{with_range(overall['gain'], overall['lower'], overall['upper'], form='+.1%')}."
    )
