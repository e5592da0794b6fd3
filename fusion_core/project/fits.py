"""A fit as a JSON record and its parts.

The coded answers are stored beside the data, so a fit reopens the same even if a later release reads files otherwise.
"""

import json
from dataclasses import asdict
from typing import Any

import numpy as np

from fusion_core.fitting.fitted import Fitted
from fusion_core.fitting.methods import choose_settings
from fusion_core.model.posterior import Posterior
from fusion_core.project.parts import PartReader, PartWriter
from fusion_core.study.belief import Belief
from fusion_core.study.coding import Question
from fusion_core.study.lining_up import ASKED_IN
from fusion_core.study.study import Sample, Study
from fusion_core.surveys.survey import Detected, Survey

Record = dict[str, Any]


def fit_record(fit: Fitted, parts: PartWriter) -> Record:
    study, posterior = fit.study, fit.posterior
    arrays = {"pi": posterior.pi, "phi": posterior.phi, "occupied": posterior.occupied}
    return {
        "roles": {role: getattr(study, role) for role in ASKED_IN},
        "questions": [vars(question) for question in study.questions],
        "samples": [_sample_record(sample, parts) for sample in study.samples],
        "beliefs": [asdict(belief) for belief in study.beliefs],
        "study_notes": study.notes,
        "belief_notes": study.belief_notes,
        "settings": vars(fit.settings),
        "draws": parts.once(posterior, lambda: {name: parts.array(values) for name, values in arrays.items()}),
        "notes": fit.notes,
        "seconds": fit.seconds,
        "version": fit.version,
    }


def _sample_record(sample: Sample, parts: PartWriter) -> Record:
    survey = sample.survey
    facts = {name: getattr(survey, name) for name in ("name", "notes", "wording", "order", "unused")}
    data = parts.once(survey, lambda: parts.frame(survey.data))
    codes = parts.once(sample, lambda: {"answers": parts.array(sample.answers), "weights": parts.array(sample.weights)})
    return codes | {
        "weight_column": sample.weight_column,
        "survey": facts | {"data": data, "detected": vars(survey.detected)},
    }


def read_fit(record: Record, parts: PartReader) -> Fitted:
    """Rebuild a fit. A record that does not hang together raises ValueError, KeyError or TypeError."""
    questions = [Question(**question) for question in record["questions"]]
    levels = tuple(len(question.levels) for question in questions)
    if [name for role in ASKED_IN for name in record["roles"][role]] != [question.name for question in questions]:
        raise ValueError("the roles do not match the questions")
    samples = [
        parts.once(json.dumps([sample, levels]), lambda sample=sample: _read_sample(sample, levels, parts))  # type: ignore[misc]
        for sample in record["samples"]
    ]
    beliefs = [Belief(**belief) for belief in record["beliefs"]]
    study = Study.restored(record["roles"], questions, samples, beliefs, record["study_notes"], record["belief_notes"])
    settings, draws = choose_settings(**record["settings"]), record["draws"]
    pi, phi = parts.array(draws["pi"], np.float32, 3), parts.array(draws["phi"], np.float32, 4)
    occupied, run = parts.array(draws["occupied"], np.int32, 2), (settings.chains, settings.draws)
    if (pi.shape, phi.shape, occupied.shape) != ((*run, settings.classes), (*run, sum(levels), settings.classes), run):
        raise ValueError("the draws do not match the settings")
    posterior = Posterior(levels, pi, phi, occupied)
    return Fitted(study, settings, posterior, list(record["notes"]), float(record["seconds"]), str(record["version"]))


def _read_sample(record: Record, levels: tuple[int, ...], parts: PartReader) -> Sample:
    answers, weights = parts.array(record["answers"], np.int8, 2), parts.array(record["weights"], np.float64, 1)
    stored = record["survey"]
    data = parts.once(json.dumps(stored["data"]), lambda: parts.frame(stored["data"]))
    # The kernels index by these codes unchecked.
    in_range = answers.shape == (len(weights), len(levels)) and ((answers >= -1) & (answers < levels)).all()
    if not in_range or len(data) != len(weights) or weights.min() < 0:
        raise ValueError("the coded answers do not match the questions")
    detected: Record = {
        name: tuple(value) if isinstance(value, list) else value for name, value in stored["detected"].items()
    }
    survey = Survey(**stored | {"data": data, "detected": Detected(**detected)})
    return Sample(answers, weights, survey, record["weight_column"])
