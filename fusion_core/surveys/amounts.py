"""Numbers as questionnaires print them, such as "$25k" or "10.000", and the words that open a band at one end."""

import re

NUMBER = re.compile(r"[-+]?(\d+([.,]\d*)?|[.,]\d+)(e[-+]?\d+)?", re.IGNORECASE)

# These match spelling keys, which are in lower case.
CURRENCY = re.compile("[$\u00a3\u20ac\u00a5\u20b9]")
AMOUNT = re.compile(
    r"(?P<whole>[1-9]\d{0,2}(?P<mark>[,. ])\d{3}(?:(?P=mark)\d{3})*(?!\d)|\d+|(?<![\w.])(?=\.\d))"
    r"(?:[.,](?P<decimals>\d+))?(?: ?(?P<unit>k|m|million|bn)\b)?"
)
UNDER = re.compile(r"<(?!=)|\b(under|below|(less|fewer|younger) than)\b")
OVER = re.compile(r">(?!=)|\b(over|above|(more|greater|older) than)\b")
AT_MOST = re.compile(r"<=|\u2264|\b(up to|at most|not? more than|(or|and) (less|fewer|under|below|younger))\b")
AT_LEAST = re.compile(
    r">=|\u2265|\+|\b(at least|not? (less|fewer) than|plus|(or|and) (more|over|above|older|up|higher|greater))\b"
)

_MULTIPLIER = {"k": 1e3, "m": 1e6, "million": 1e6, "bn": 1e9}


def size_of(amount: re.Match[str]) -> float:
    """The number that a match of `AMOUNT` stands for."""
    return _scaled(amount, amount["unit"])


def last_digit(amount: re.Match[str]) -> float:
    """What its last digit is worth: "19k" reaches up to 20,000."""
    return _MULTIPLIER.get(amount["unit"], 1.0) / 10 ** len(amount["decimals"] or "")


def range_start(low: re.Match[str], high: re.Match[str]) -> float:
    """Where a range starts: "$10-20k" at ten thousand, but "$500-2k" at five hundred."""
    in_upper_unit = _scaled(low, low["unit"] or high["unit"])
    return in_upper_unit if in_upper_unit <= size_of(high) else size_of(low)


def _scaled(amount: re.Match[str], unit: str) -> float:
    whole = re.sub(r"[,. ]", "", amount["whole"])
    return round(float(f"{whole}.{amount['decimals'] or 0}") * _MULTIPLIER.get(unit, 1.0), 9)
