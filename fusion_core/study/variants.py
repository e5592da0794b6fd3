"""The same study with other glue, or less of it."""

import copy
from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property

import numpy as np

from fusion_core.study.study import Sample, Study
from fusion_core.study.weights import to_effective_size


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
