"""What each chain of a fit is given."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from fusion_core.coded import Coded
from fusion_core.glue.records import as_records, construct, fit_glue_alone, raked
from fusion_core.model.chain import Schedule, run_chain
from fusion_core.model.patterns import Records
from fusion_core.model.posterior import Posterior
from fusion_core.model.running import Progress
from fusion_core.settings import Settings

ChainTask = Callable[[Progress], Posterior]
_PAPER_GLUE_MODEL = Schedule(classes=30, burn_in=500, draws=50, thin=10)


def chain_tasks(coded: Coded, settings: Settings, report: Progress) -> list[ChainTask]:
    """One picklable task per chain. Each has its own seed, so that where and when it runs changes nothing."""
    common, *seeds = np.random.SeedSequence(settings.seed).spawn(settings.chains + 1)
    # The paper's chains all see the same records, which is what gives R-hat its meaning.
    rng = np.random.default_rng(common)
    records = [as_records(coded.d1, rng), as_records(coded.d2, rng), *_glue_records(coded, settings, rng, report)]
    return [partial(_run, records, coded.levels, settings.schedule, seed) for seed in seeds]


def _run(
    records: list[Records], levels: tuple[int, ...], schedule: Schedule, seed: np.random.SeedSequence, report: Progress
) -> Posterior:
    return run_chain(records, levels, schedule, np.random.default_rng(seed), report)


def _glue_records(coded: Coded, settings: Settings, rng: np.random.Generator, report: Progress) -> list[Records]:
    if coded.glue is None or settings.glue == "ignore":
        return []
    if settings.glue == "construct":
        model = fit_glue_alone(coded, coded.glue, replace(_PAPER_GLUE_MODEL, classes=settings.classes), rng, report)
        return [construct(coded, model, settings.construct_from or "both", settings.glue_size or len(coded.glue), rng)]
    return [as_records(raked(coded, coded.glue) if settings.glue == "rake" else coded.glue, rng)]
