"""What each chain of a fit is given, under either method."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from fusion_core.coded import Coded, Rows, smoothed_margins
from fusion_core.glue.beliefs import belief_records
from fusion_core.glue.records import as_records, construct, fit_glue_alone, raked
from fusion_core.model.chain import Chain, Schedule
from fusion_core.model.patterns import Records
from fusion_core.model.posterior import Posterior
from fusion_core.model.running import Progress, part_of
from fusion_core.settings import Settings

ChainTask = Callable[[Progress], Posterior]

# docs/method.md gives the reason for each of these figures.
_LEFT_OUT = 0.3
_MOST_GLUE_BOOST = 2.0
_SURVEYS_PER_GLUE, _SURVEYS_ALWAYS_KEPT = 20, 10_000
_WARM_UP_SURVEYS = 0.5  # as a share of the glue's records
_FEWEST_TO_RESAMPLE = 20
# For the model of the glue alone, and the pilot that beliefs are built on.
_SIDE_RUNS = {"bagged": Schedule(32, burn_in=45, draws=8, thin=4), "paper": Schedule(30, 500, draws=50, thin=10)}


def chain_tasks(coded: Coded, settings: Settings, report: Progress) -> list[ChainTask]:
    """One picklable task per chain. Each has its own seed, so that where and when it runs changes nothing."""
    if settings.glue == "ignore":
        coded = replace(coded, glue=None)
    if settings.method == "bagged":
        margins = smoothed_margins([coded.d1, coded.d2], coded.levels)
        files = [rows for rows in (coded.d1, coded.d2, coded.glue) if rows is not None]
        rotas = [Rota(rows, settings.chains, _stream(settings, 2, file)) for file, rows in enumerate(files)]
        return [partial(_bagged_chain, coded, rotas, margins, settings, chain) for chain in range(settings.chains)]
    # The paper's chains all see the same records, which is what gives R-hat its meaning.
    rng = _stream(settings, 0)
    coded = coded.unweighted()
    records = [as_records(coded.d1, rng), as_records(coded.d2, rng), *_glue_records(coded, settings, 1, rng, report)]
    if coded.beliefs:
        pilot = Chain(coded.levels, replace(_SIDE_RUNS["paper"], classes=settings.classes), rng, report).finish(records)
        records += belief_records(coded, pilot, rng)
    return [partial(_paper_chain, records, coded.levels, settings, chain) for chain in range(settings.chains)]


def _stream(settings: Settings, *key: int) -> np.random.Generator:
    return np.random.default_rng(np.random.SeedSequence(settings.seed, spawn_key=key))


def _paper_chain(
    records: list[Records], levels: tuple[int, ...], settings: Settings, chain: int, report: Progress
) -> Posterior:
    return Chain(levels, settings.schedule, _stream(settings, 1, chain), report).finish(records)


def _bagged_chain(
    everyone: Coded, rotas: list["Rota"], margins: np.ndarray, settings: Settings, number: int, report: Progress
) -> Posterior:
    rng = _stream(settings, 1, number)
    coded = everyone.reweighted(lambda file, rows: rows.weights * rotas[file].kept(number))
    surveys = coded.d1, coded.d2
    survey_size = sum(rows.weights.sum() for rows in surveys)
    boost = 1.0 if coded.glue is None else np.clip(survey_size / 2 / coded.glue.weights.sum(), 1, _MOST_GLUE_BOOST)
    links = _glue_records(coded, settings, boost, rng, part_of(report, 0, 0))
    # Far larger surveys would take the classes for their own links, so each chain gets a different part of them.
    most = (
        survey_size if coded.glue is None else max(_SURVEYS_PER_GLUE * coded.glue.weights.sum(), _SURVEYS_ALWAYS_KEPT)
    )
    records = [*_thinned(surveys, most, rng), *links]
    chain = Chain(coded.levels, settings.schedule, rng, report, margins)
    if links:
        # Classes that form around the glue first carry its links; classes formed by the surveys take them up slowly.
        few = _thinned(surveys, _WARM_UP_SURVEYS * sum(part.counts.sum() for part in links), rng)
        chain.advance([*links, *few], settings.burn_in // 3)
    if coded.beliefs:
        chain.advance(records, max(2, settings.burn_in // 2))
        # Boosted glue must not drown a belief. It varies between chains as a sample of its size would.
        scale = _MOST_GLUE_BOOST if links else 1 - _LEFT_OUT
        records += belief_records(coded, chain.current(), rng, scale, _LEFT_OUT / (1 - _LEFT_OUT))
    return chain.finish(records)


def _thinned(surveys: tuple[Rows, Rows], most: float, rng: np.random.Generator) -> list[Records]:
    """At most this many records from the two surveys. A small survey is not thinned for the other's size."""
    sizes = [rows.weights.sum() for rows in surveys]
    each = max(most / 2, most - min(sizes))
    return [
        as_records(rows.reweighted(rows.weights * min(1, each / n)), rng)
        for rows, n in zip(surveys, sizes, strict=True)
    ]


class Rota:
    """Which respondents of a file each chain leaves out.

    Together the chains leave each respondent out equally often, so that the luck of the resampling cancels in the
    pooled estimate.
    """

    def __init__(self, rows: Rows, chains: int, rng: np.random.Generator) -> None:
        self._left_out = _LEFT_OUT if np.count_nonzero(rows.weights) >= _FEWEST_TO_RESAMPLE else 0
        # Each of 256 teams puts the chains round a circle in its own order, and each respondent sits out an arc of it.
        self._places = (rng.random((256, chains)).argsort(axis=1).T / chains).astype(np.float32)
        self._teams, self._offsets = (
            rng.integers(256, size=len(rows), dtype=np.uint8),
            rng.random(len(rows), np.float32),
        )

    def kept(self, chain: int) -> np.ndarray:
        places = self._places[chain].take(self._teams) + self._offsets
        return places - np.floor(places) >= self._left_out


def _glue_records(
    coded: Coded, settings: Settings, boost: float, rng: np.random.Generator, report: Progress
) -> list[Records]:
    if coded.glue is None:
        return []
    glue = raked(coded, coded.glue) if settings.glue == "rake" else coded.glue
    glue = glue.reweighted(glue.weights * boost)
    if settings.glue != "construct":
        return [as_records(glue, rng)]
    schedule = replace(_SIDE_RUNS[settings.method], classes=settings.classes)
    model = fit_glue_alone(coded, glue, schedule, rng, report, centred=settings.method == "bagged")
    # Constructed glue is resampled and boosted just as real glue of its size would be.
    share_kept = 1 - _LEFT_OUT if settings.method == "bagged" else 1
    size = glue.weights.sum() if settings.glue_size is None else settings.glue_size * share_kept * boost
    return [construct(coded, model, settings.construct_from or "both", max(1, round(size)), rng)]
