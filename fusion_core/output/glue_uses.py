"""The four ways to use the glue, in the words of the Glue check page, the report and the methods note."""

from typing import NamedTuple

from fusion_core.fitting.methods import METHODS


class GlueUse(NamedTuple):
    """How a use is offered, how results that made it say so, and what it takes for granted."""

    title: str
    account: str
    assumption: str

    def assumes(self, method: str) -> str:
        """What it takes for granted under this method."""
        return self.assumption.format(without_glue=METHODS[method].wording.without_glue)


GLUE_USES = {
    "append": GlueUse(
        "Add it as it is",
        "These results add the glue's respondents to the surveys as they are.",
        "This assumes that the glue's respondents are a fair sample of the surveys' population.",
    ),
    "construct": GlueUse(
        "Rebuild it on the surveys' people",
        "These results apply the glue's pattern to the surveys' own respondents (constructed glue).",
        "This assumes only that, among people who are otherwise alike, the glue gets one survey's answers right.",
    ),
    "rake": GlueUse(
        "Reweight it to the surveys",
        "These results reweight the glue to match the surveys' totals (raked glue).",
        "This assumes only that the glue gets the strength of the links between answers (their odds ratios) right.",
    ),
    "ignore": GlueUse(
        "Leave it out",
        "These results use no glue.",
        "This assumes that {without_glue}, which the data cannot test.",
    ),
}
