"""What a whole fit rests on. `cells` says the same of single figures, in these words."""

from fusion_core.fitting.settings import Settings
from fusion_core.study.study import Study

ASSUMED = "rests on an assumption"
SUPPOSED = "These results rest on what you supposed, not only on data"


def caveats(study: Study, settings: Settings) -> list[str]:
    notes, links = [], study.glue_links
    if settings.glue == "ignore":
        notes.append(
            f"No glue was used, so each link between the two surveys {ASSUMED} that the data cannot test. "
            "Read the bounds."
        )
    elif unseen := int((links == 0).sum()):
        notes.append(
            f"The glue never saw {unseen:,} of the {links.size:,} pairs of questions together. "
            f"Each of their estimates {ASSUMED}: read the bounds."
        )
    if study.beliefs:
        notes += [f"{SUPPOSED}: {'; '.join(belief.describe() for belief in study.beliefs)}.", *study.belief_notes]
    return notes
