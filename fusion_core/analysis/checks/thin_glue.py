"""In which segments and audiences is the glue too thin to help?"""

import numpy as np
import pandas as pd

from fusion_core.cells.marks import is_thin
from fusion_core.errors import InputError
from fusion_core.glue.records import raked
from fusion_core.study.answers import answer_labels
from fusion_core.study.coded import Coded, Rows, effective_size
from fusion_core.study.study import Study


def linking_rows(coded: Coded, glue: Rows) -> np.ndarray:
    """The positions of the glue's respondents who answered both a B and a B'."""
    first, second = ((glue.answers[:, side] >= 0).any(axis=1) for side in (coded.only_d1, coded.only_d2))
    return np.flatnonzero(first & second & (glue.weights > 0))


def glue_depth(study: Study, *, rake: bool = False) -> pd.DataFrame:
    """Count the glue respondents who answered a B with a B', within each answer to each question.

    Parameters
    ----------
    rake
        Count with the glue raked to the surveys' margins, which leaves fewer effective respondents.

    Returns
    -------
    DataFrame
        A row per answer, thinnest first: ``kind`` ("segment" for a shared question, else "audience"), ``question``,
        ``answer``, ``label``, its ``share`` of the surveys, ``respondents``, their ``effective`` number, whether the
        glue ``asked`` the question, and whether they are ``thin``, as a cell's would be. A question that the
        glue never asked has none.
    """
    coded, labels = study.coded, answer_labels(study)
    if coded.glue is None:
        raise InputError("This study has no glue to count. Add a glue file.")
    glue = raked(coded, coded.glue) if rake else coded.glue
    linking = linking_rows(coded, glue)
    answers, weights = glue.answers[linking], glue.weights[linking]
    rows = []
    for position, question in enumerate(study.questions):
        asked, shares = bool(coded.glue.answered(position).any()), coded.survey_shares(position)
        for code, answer in enumerate(question.levels):
            inside = weights[answers[:, position] == code]
            rows.append(
                {
                    "kind": "segment" if position in coded.shared else "audience",
                    "question": question.name,
                    "answer": answer,
                    "label": labels[question.name, answer],
                    "share": shares[code],
                    "respondents": len(inside),
                    "effective": effective_size(inside),
                    "asked": asked,
                }
            )
    table = pd.DataFrame(rows).sort_values("effective", kind="stable", ignore_index=True)
    return table.assign(thin=is_thin(table["respondents"]))


def thin_labels(depth: pd.DataFrame) -> list[str]:
    """The thin rows of `glue_depth` among questions that the glue asked, the largest in the surveys first."""
    return list(depth[depth["thin"] & depth["asked"]].sort_values("share", ascending=False)["label"])


def never_asked(depth: pd.DataFrame, kind: str) -> list[str]:
    """The questions of one kind in `glue_depth` that the glue did not ask."""
    return list(depth.loc[~depth["asked"] & (depth["kind"] == kind), "question"].unique())
