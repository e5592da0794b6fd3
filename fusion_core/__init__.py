"""Fuse two surveys of different people through a small third survey, the glue."""

from fusion_core.belief import Belief
from fusion_core.errors import InputError
from fusion_core.frechet import bounds
from fusion_core.fusion import fuse
from fusion_core.glue.check import check_glue
from fusion_core.output.project.file import load
from fusion_core.study import Study
from fusion_core.surveys.reading import read_survey

__all__ = ["Belief", "InputError", "Study", "bounds", "check_glue", "fuse", "load", "read_survey"]
