"""Read a small file that a test spells out."""

import io

from fusion_core import read_survey


def read(content, name="wave.csv", **options):
    return read_survey(io.BytesIO(content.encode() if isinstance(content, str) else content), name=name, **options)


def answers(survey):
    return survey.data.astype(object).where(survey.data.notna(), None).to_dict("list")


def noted(survey, words):
    return any(words in note for note in survey.notes)
