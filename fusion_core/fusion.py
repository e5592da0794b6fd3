"""fuse(): from a study to a Fit."""

import os
import time
import warnings
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import IO

import numpy as np
import pandas as pd

from fusion_core.chains import chain_tasks
from fusion_core.errors import InputError, whole_number
from fusion_core.estimates import Estimates
from fusion_core.glue.check import check_glue
from fusion_core.grid import Grid
from fusion_core.model.posterior import Posterior
from fusion_core.model.running import Progress, part_of, run_tasks
from fusion_core.settings import DEFAULT_METHOD, Settings, choose_settings
from fusion_core.study import Study

VERSION = "0.1.0"
_PREPARATION = 0.05  # the share of the progress bar that comes before the chains
_WEIGHTS_IGNORED = (
    "The paper's method cannot use survey weights, so these results are unweighted. The default method uses them."
)
_MOST_STORED = 400_000_000  # float32 numbers in a posterior


@dataclass(frozen=True, eq=False, repr=False)
class Fit:
    """A fused study, as returned by `fuse`.

    Attributes
    ----------
    study
        What was fused.
    settings
        What was run, with `glue` resolved to the way in which the glue was used.
    notes
        What a reader of the results should know.
    seconds
        How long the fit took.
    version
        The release of gluefuse that made it.
    """

    study: Study
    settings: Settings
    posterior: Posterior
    notes: list[str] = field(default_factory=list)
    seconds: float = 0.0
    version: str = VERSION
    origin: object = None  # the project that it was loaded from, which `save` keeps

    def __repr__(self) -> str:
        return f"<Fit by method={self.settings.method!r}, glue={self.settings.glue!r} of {self.study!r}>"

    @cached_property
    def estimates(self) -> Estimates:
        glue = None if self.settings.glue == "ignore" else self.study.glue
        return Estimates(self.study, self.posterior, glue, widen=self.settings.method != "paper")

    def probability(
        self, target: str | Sequence[str], given: str | Sequence[str] | Mapping[str, str] | None = None
    ) -> pd.DataFrame:
        """Estimate P(target | given).

        Parameters
        ----------
        target
            A question, or several for their joint table.
        given
            Questions to condition on, or a mapping from each to the one answer that is wanted.

        Returns
        -------
        DataFrame
            A column per question, then `estimate` (the posterior mean) and `lower` and `upper` (its 95% interval).
            `base` counts the real respondents in the audience, and `glue_base` those of the glue who also answered
            the target. Where nobody was asked a B and a B' of the table together, `identified` is False, the
            estimate rests on an assumption, and `bound_lower` and `bound_upper` give what the surveys allow. The
            default method then stretches `lower` and `upper` to those bounds, unless a belief links the pair. A
            study with beliefs adds the column `rests_on_belief`.
        """
        table = self.estimates.table(_names(target), _names(given))
        if isinstance(given, Mapping):
            for name, answer in given.items():
                question = self.study.question(name)
                table = table[table[question.name] == question.levels[question.code(answer)]]
        return table.reset_index(drop=True)

    def grid(self, targets: Mapping[str, str], audiences: Mapping[str, str], by: str | None = None) -> pd.DataFrame:
        """Estimate each target answer within each audience answer, and within each segment of `by`.

        The table is long: `target`, `target_answer`, `audience`, `audience_answer`, `segment`, then the figures of
        `probability`.
        """
        wanted, among = (list(self.study.picks(answers).items()) for answers in (targets, audiences))
        grid = Grid(self.estimates, wanted, among, by)
        return pd.DataFrame(grid.columns(grid.figures(), np.indices(grid.shape)))

    def completed(self, count: int = 50) -> list[pd.DataFrame]:
        """Make completed files: D1's rows, then D2's, with every modelled answer filled in.

        Observed answers stay as they are. The files come from draws spread evenly over all the chains, so there can
        be as many as the fit has draws.
        """
        return list(self.iter_completed(count))

    def iter_completed(self, count: int = 50) -> Iterator[pd.DataFrame]:
        """Make the files of `completed` one at a time."""
        levels = [pd.array(question.levels, dtype="str") for question in self.study.questions]
        names = [question.name for question in self.study.questions]
        return (
            pd.DataFrame(
                {name: labels.take(column) for name, labels, column in zip(names, levels, codes.T, strict=True)}
            )
            for codes in self.iter_completed_codes(count)
        )

    def iter_completed_codes(self, count: int) -> Iterator[np.ndarray]:
        """The files of `completed` as answer codes [rows, questions]."""
        draws = len(self.posterior.class_shares)
        if whole_number("The number of completed files", count, 1) > draws:
            raise InputError(f"This fit has {draws} draws, too few for {count} files. Ask for fewer, or draw more.")
        return (self._complete(draws - 1 - number * draws // count) for number in range(count))

    # The writers stand on this module, and are imported only when they are called.
    def save(self, destination: str | os.PathLike[str] | IO[bytes]) -> None:
        """Write a project file, which `load` and the dashboard open. A path is replaced whole or not at all."""
        from fusion_core.output.project.file import save_fit

        save_fit(self, destination)

    def to_excel(
        self,
        destination: str | os.PathLike[str] | IO[bytes],
        *,
        rows: Sequence[str] | None = None,
        columns: Sequence[str] | None = None,
        population: float | None = None,
    ) -> None:
        """Write a workbook of formatted crosstabs, the top findings and a methods note.

        Parameters
        ----------
        rows, columns
            The questions down the side and across the top: by default D1's own and D2's own.
        population
            How many people the surveys stand for. It adds projected thousands.
        """
        from fusion_core.output.workbook import write_workbook

        write_workbook(self, destination, rows=rows, columns=columns, population=population)

    def _complete(self, draw: int) -> np.ndarray:
        rng = np.random.default_rng([self.settings.seed, draw])
        everything = range(len(self.study.questions))
        surveys = self.study.d1, self.study.d2
        return np.concatenate([self.posterior.impute(draw, survey.answers, everything, rng) for survey in surveys])


def fuse(
    study: Study,
    *,
    seed: int = 0,
    method: str = DEFAULT_METHOD,
    glue: str = "auto",
    construct_from: str | None = None,
    glue_size: int | None = None,
    chains: int | None = None,
    burn_in: int | None = None,
    draws: int | None = None,
    thin: int | None = None,
    classes: int | None = None,
    progress: Progress | None = None,
    executor: Executor | None = None,
) -> Fit:
    """Fit the latent class model to a study.

    Parameters
    ----------
    seed
        The same seed gives the same numbers, whatever runs the chains.
    method
        "bagged" pools many short chains, each on its own resample. "paper" is the model and sampler of Fosdick,
        DeYoreo and Reiter; its intervals are too narrow on real surveys, and it cannot use survey weights.
    glue
        "append" adds the glue as it is, "construct" applies one of its conditionals to the surveys' people, "rake"
        reweights it to the surveys' margins, and "ignore" leaves it out. "auto" follows `check_glue`.
    construct_from, glue_size
        For constructed glue: the conditional ("d1_given_d2", "d2_given_d1" or "both"; by default what the check
        supports) and the number of records (by default the glue's own size).
    chains, burn_in, draws, thin, classes
        Each chain runs `burn_in + draws * thin` sweeps. None takes the method's default.
    progress
        Called on this thread, about ten times a second, with the fraction done. Raise from it to cancel.
    executor
        Runs the chains. By default they run on a thread per core.
    """
    start = time.perf_counter()
    settings = choose_settings(
        method,
        seed=seed,
        glue=glue,
        construct_from=construct_from,
        glue_size=glue_size,
        chains=chains,
        burn_in=burn_in,
        draws=draws,
        thin=thin,
        classes=classes,
    )
    _refuse_oversized(study, settings)
    if _ignores_weights(study, settings):
        warnings.warn(_WEIGHTS_IGNORED, stacklevel=2)
    settings = _settle_glue(study, settings, part_of(progress, 0, _PREPARATION / 2))
    tasks = chain_tasks(study.coded, settings, part_of(progress, _PREPARATION / 2, _PREPARATION))
    posterior = Posterior.join(run_tasks(tasks, part_of(progress, _PREPARATION, 1), executor))
    return Fit(study, settings, posterior, _notes(study, settings), time.perf_counter() - start)


def _names(names: str | Sequence[str] | Mapping[str, str] | None) -> list[str]:
    return [] if names is None else [names] if isinstance(names, str) else list(names)


def _ignores_weights(study: Study, settings: Settings) -> bool:
    return settings.method == "paper" and any(sample.weight_column for sample in study.samples)


def _refuse_oversized(study: Study, settings: Settings) -> None:
    stored = settings.chains * settings.draws * settings.classes * sum(study.coded.levels)
    if stored > _MOST_STORED:
        raise InputError(
            f"These settings would keep {stored * 4 / 1e9:,.1f} GB of draws. Lower the chains, draws or classes; "
            "a larger thin lengthens the run at no cost in memory."
        )


def _settle_glue(study: Study, settings: Settings, progress: Progress) -> Settings:
    if study.glue is None and settings.glue not in ("auto", "ignore"):
        raise InputError(f"There is no glue to {settings.glue}. Add a glue file, or set glue to 'auto'.")
    use, source = "ignore" if study.glue is None else settings.glue, settings.construct_from
    if use == "auto" or (use == "construct" and source is None):
        check = check_glue(study, seed=settings.seed, progress=progress)
        use, source = check.use if use == "auto" else use, source or check.construct_from
    return replace(settings, glue=use, construct_from=source if use == "construct" else None)


def _notes(study: Study, settings: Settings) -> list[str]:
    coded, notes = study.coded, [_WEIGHTS_IGNORED] if _ignores_weights(study, settings) else []
    unseen = int((study.glue_links == 0).sum())
    if settings.glue == "ignore":
        notes.append(
            "No glue was used, so links between the two surveys rest on an assumption that the data cannot test. "
            "Read the bounds."
        )
    elif unseen:
        notes.append(
            f"The glue never saw {unseen:,} of the {len(coded.only_d1) * len(coded.only_d2):,} pairs of questions "
            "together. Their estimates rest on an assumption: read the bounds."
        )
    if study.beliefs:
        supposed = "; ".join(belief.describe() for belief in study.beliefs)
        notes += [f"These results rest on what you supposed, not only on data: {supposed}.", *study.belief_notes]
    return notes
