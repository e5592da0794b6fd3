"""The same study with less glue, and the same fit of another study."""

import copy
from collections.abc import Iterable
from concurrent.futures import Executor
from dataclasses import asdict, replace
from functools import cached_property

import numpy as np

from fusion_core.fusion import Fit, fuse
from fusion_core.model.running import Progress
from fusion_core.study import Sample, Study
from fusion_core.weights import to_effective_size


def with_glue(study: Study, glue: Sample | None) -> Study:
    """A shallow copy with other glue, which must be in the study's own codes."""
    variant = copy.copy(study)
    for name in list(vars(variant)):
        if isinstance(getattr(type(study), name, None), cached_property):
            delattr(variant, name)
    variant.glue = glue
    return variant


def vary_glue(study: Study, *, rows: np.ndarray | None = None, drop: Iterable[str] = ()) -> Study:
    """A shallow copy whose glue keeps only `rows` (a mask or positions) and never asked the questions in `drop`.

    Roles, weights and answer codes stay. If nobody is left, the copy has no glue.
    """
    glue = study.glue
    kept = slice(None) if rows is None else rows
    if glue is None or not glue.weights[kept].any():
        return with_glue(study, None)
    answers = np.array(glue.answers[kept], order="F")
    answers[:, [study.position(name) for name in drop]] = -1
    survey = replace(glue.survey, data=glue.survey.data.iloc[kept])
    return with_glue(
        study, replace(glue, answers=answers, weights=to_effective_size(glue.weights[kept]), survey=survey)
    )


def refit(fit: Fit, study: Study, progress: Progress | None = None, executor: Executor | None = None) -> Fit:
    """Fuse a variant of a fit's study with that fit's settings."""
    keywords = asdict(fit.settings)
    if study.glue is None:
        keywords |= {"glue": "ignore", "construct_from": None, "glue_size": None}
    return fuse(study, **keywords, progress=progress, executor=executor)


def refit_without_glue(fit: Fit, progress: Progress | None = None, executor: Executor | None = None) -> Fit:
    """The same fit of the two surveys alone."""
    return refit(fit, with_glue(fit.study, None), progress, executor)
