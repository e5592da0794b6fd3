"""The usual English verbal scales, so that their answers can be put in scale order."""

from collections.abc import Set

_NEUTRAL = "neutral|neither|undecided|no change|about the same|the same"


def _two_sided(low: str, high: str) -> str:
    """A scale such as "Very unlikely" to "Very likely", with the usual qualifiers."""
    strengths = [("extremely", "completely", "totally"), ("strongly", "very", "much"), ("",)]
    strengths += [("mostly", "quite", "fairly", "moderately"), ("somewhat", "tend to"), ("slightly", "a little")]

    def side(word: str) -> list[str]:
        return ["|".join(f"{q} {word}|{word} {q}" if q else word for q in strength) for strength in strengths]

    middle = f"{_NEUTRAL}|neither {high} nor {low}|neither {low} nor {high}|neither {high} or {low}"
    return " < ".join([*side(low), middle, *reversed(side(high))])


def _one_sided(word: str) -> str:
    """A scale such as "Not at all important" to "Extremely important"."""
    steps = "not at all * | not * at all < not * < not very * | not too * | not so * < slightly * | a little * < "
    return (steps + "neutral < somewhat * < moderately * < fairly * < * < quite * < very * < extremely *").replace(
        "*", word
    )


_OPPOSITES = (
    "disagree/agree dissatisfied/satisfied unsatisfied/satisfied unlikely/likely unimportant/important "
    "unfavorable/favorable unfavourable/favourable negative/positive unhappy/happy difficult/easy oppose/support "
    "disapprove/approve uncomfortable/comfortable unfamiliar/familiar uninterested/interested worse/better "
    "dislike/like liberal/conservative"
)
_DEGREES = "important interested likely satisfied familiar useful helpful confident concerned worried happy appealing"

# "<" parts the steps of a scale, and "|" the wordings of one step.
_WRITTEN = [
    "no < maybe < yes",
    "not interested < interested < read|tried|bought|used",
    "never < almost never|hardly ever < very rarely < rarely|seldom < occasionally < sometimes < about half the time"
    " < often|frequently|regularly < very often < usually|most of the time < almost always < always|all the time",
    "never < less often|rarely < yearly|once a year < a few times a year|several times a year < quarterly"
    " < less than once a month < monthly|once a month < a few times a month|several times a month"
    " < less than once a week < weekly|once a week < a few times a week|several times a week < most days"
    " < daily|every day|once a day < several times a day",
    "none < lowest < very low < low < lower|below average < lower middle|lower-middle < medium|middle|mid|moderate"
    "|average < upper middle|upper-middle < higher|upper|above average < high < very high < highest",
    "terrible|awful < very poor|very bad < poor|bad < below average < fair < average|ok|okay|neutral < above average"
    " < good < very good < excellent < outstanding",
    "none|not at all < very little|not much < a little|little|slightly < some|somewhat < a moderate amount|moderately"
    " < quite a bit|a fair amount < a lot|very|very much < a great deal|extremely",
    "definitely not|definitely would not < probably not|probably would not < might or might not|maybe|possibly"
    " < probably|probably yes|probably would < definitely|definitely yes|definitely would",
    "very small < small < medium < large < very large",
    "none < light|mild < medium|moderate < heavy|severe",
    "none|no degree < primary < less than high school < some high school < ged < high school|high school graduate"
    "|secondary < some college < associate|associate degree < college|college graduate|bachelor|bachelor's"
    "|bachelor's degree < master|master's|master's degree|graduate degree|postgraduate < phd|doctorate",
    "monday < tuesday < wednesday < thursday < friday < saturday < sunday",
    "january < february < march < april < may < june < july < august < september < october < november < december",
    *(_two_sided(*pair.split("/")) for pair in _OPPOSITES.split()),
    *(_one_sided(word) for word in _DEGREES.split()),
]
_SCALES = [
    {wording.strip(): rank for rank, step in enumerate(scale.split("<")) for wording in step.split("|")}
    for scale in _WRITTEN
]
# For scales of any other adjective, such as "Not keen", "Somewhat keen" and "Very keen".
_INTENSITY = {"not": 0, "slightly": 1, "somewhat": 2, "moderately": 3, "fairly": 4, "very": 5, "extremely": 6}


def scale_ranks(keys: Set[str]) -> dict[str, int]:
    """Each answer's rank, low to high, on the scale that best fits these spelling keys; empty if none does.

    A scale fits when it knows at least two answers and two thirds of them all. The others rank after it.
    """
    ranks = max((_ranks_on(scale, keys) for scale in _SCALES), key=len)
    if len(ranks) < len(keys) and all(key.partition(" ")[0] in _INTENSITY for key in keys):
        return {key: _INTENSITY[key.partition(" ")[0]] for key in keys}
    if len(ranks) < 2 or 3 * len(ranks) < 2 * len(keys):
        return {}
    return dict.fromkeys(keys, max(ranks.values()) + 1) | ranks


def _ranks_on(scale: dict[str, int], keys: Set[str]) -> dict[str, int]:
    """A merged answer such as "Rarely/never" or "High school or less" ranks as its first part."""
    wordings = {key: key if key in scale else key.partition("/")[0].partition(" or ")[0].strip() for key in keys}
    return {key: scale[wording] for key, wording in wordings.items() if wording in scale}
