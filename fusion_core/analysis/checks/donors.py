"""How evenly a completed file uses its donors."""

import numpy as np
import pandas as pd

from fusion_core.cells.people import completed_files, fused_weights, has_donors
from fusion_core.fitting.fitted import Fitted
from fusion_core.study.coded import effective_size

_EVEN_ENOUGH = 0.5  # of the effective number at best; donors drawn one by one, with no balancing, give about this


def donor_use(fit: Fitted) -> pd.DataFrame | None:
    """How the first completed file uses each survey's respondents as donors, or None if the method has no donors.

    Returns
    -------
    DataFrame
        A row for each survey that gives ``donors`` to the other's ``recipients``. Of its ``available`` respondents
        (those with a weight), ``used`` gave their answers, a ``share_used``. The donated answers, weighted, are as
        varied as those of ``effective`` equal respondents; the two surveys' sizes and weights allow no more than
        ``effective_at_best``. The busiest donor has ``most_uses`` recipients, where its weight ``warranted`` that many.
    """
    if not has_donors(fit):
        return None
    cut, names = [len(fit.study.d1)], [fit.study.d1.name, fit.study.d2.name]
    _, donors = next(completed_files(fit, 1))
    assert donors is not None
    taken, weights = np.split(donors, cut), np.split(fused_weights(fit), cut)
    return pd.DataFrame(
        {"donors": names[1 - side], "recipients": names[side]} | _use(taken[side], weights[side], weights[1 - side])
        for side in range(2)
    )


def _use(donors: np.ndarray, recipient_weights: np.ndarray, donor_weights: np.ndarray) -> dict[str, float]:
    uses = np.bincount(donors[recipient_weights > 0], minlength=len(donor_weights))
    available, used, busiest = np.count_nonzero(donor_weights), np.count_nonzero(uses), np.argmax(uses)
    effective = effective_size(np.bincount(donors, recipient_weights))
    return {
        "available": available,
        "used": used,
        "share_used": used / available,
        "effective": effective,
        "effective_at_best": max(effective, min(effective_size(recipient_weights), effective_size(donor_weights))),
        "most_uses": uses[busiest],
        "warranted": uses.sum() * donor_weights[busiest] / donor_weights.sum(),
    }


def donor_sentence(use: pd.DataFrame) -> str:
    """A `donor_use` table in one sentence, about the survey whose donors are used less evenly."""
    evenness = use["effective"] / use["effective_at_best"]
    row = use.loc[evenness.idxmin()]
    verdict = "evenly" if evenness.min() >= _EVEN_ENOUGH else "unevenly, so pool several completed files"
    return (
        f"Donors are used {verdict}: {row['used']:,} of the {row['available']:,} respondents of {row['donors']} give "
        f"their answers in one file, the busiest to {row['most_uses']:,} of the other survey's where their weight "
        f"warrants {row['warranted']:,.1f}."
    )
