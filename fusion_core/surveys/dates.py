"""Bands that a spreadsheet took for dates: 1-10 shown as 10-Jan, or 2-50 as Feb-50."""

import re
from itertools import combinations

from fusion_core.errors import listed
from fusion_core.surveys.table import Column, Table

Band = tuple[int, int]

# English, then the German, French, Spanish, Portuguese, Italian and Dutch abbreviations that differ.
_MONTH_NAMES = (
    "jan janv ene gen|feb févr fev|mar mär mrz mars mrt|apr avr abr|may mai mag mei|jun juin giu|jul juil lug"
    "|aug août ago|sep sept set|oct okt out ott|nov|dec dez déc dic"
)
_MONTHS = {name: month for month, names in enumerate(_MONTH_NAMES.split("|"), start=1) for name in names.split()}
_DAY_MONTH = re.compile(r"(\d\d?)(?:[-/]|\. ?)([^\W\d]{3,4})\.?")
_MONTH_NUMBER = re.compile(r"([^\W\d]{3,4})\.?[-/ ](\d\d?)")
_ISO = re.compile(r"(\d{4})-(\d\d)-(\d\d)(?:[t ]00:00(?::00)?)?")
_YEAR_LAST = re.compile(r"(\d\d?)[/.](\d\d?)[/.](\d{4})")
_BAND = re.compile(r"(\d{1,9})(?:-| to )(\d{1,9})")
_BAND_OR_AMOUNT = re.compile(r"\D{0,12}\d{1,3}(,?000)?((-| to )\d[\d,]*)?(\+| (or|and) \w+)?")
_MOST_BANDS = 30


def flag_date_damage(table: Table, *, repair: bool) -> None:
    if table.detected.format in ("spss", "stata", "parquet"):  # no spreadsheet wrote these, and their dates are real
        return
    damaged = {column: repairs for column in table.columns if (repairs := _repairs(column))}
    table.record(date_damaged=tuple(column.name for column in damaged))
    for column, repairs in damaged.items():
        examples = ", ".join(f"{listed([date])} for {band}" for date, band in repairs.items())
        fate = "They were repaired." if repair else "They were left as they are, and can be repaired."
        table.notes.append(
            f"A spreadsheet seems to have turned bands of '{column.name}' into dates: {examples}. {fate}"
        )
        if repair:
            column.relabel([repairs.get(label, label) for label in column.labels])
            column.order = [repairs.get(label, label) for label in column.order]


def _repairs(column: Column) -> dict[str, str]:
    """The band behind each label that is a date, if the column is one of bands."""
    if len(column.keys) > _MOST_BANDS or column.unused:
        return {}
    dated = {label: bands for label, key in zip(column.labels, column.keys, strict=True) if (bands := _readings(key))}
    if not dated:
        return {}
    others = [key for label, key in zip(column.labels, column.keys, strict=True) if label not in dated]
    known = [(int(match[1]), int(match[2])) for key in others if (match := _BAND.fullmatch(key))]
    known += [bands[0] for bands in dated.values() if len(bands) == 1]
    chosen = {label: min(bands, key=lambda band: _misfit(band, known)) for label, bands in dated.items()}
    bands = sorted(set(chosen.values()))
    if any(_overlap(*pair) for pair in combinations(bands, 2)):
        return {}  # real dates, such as the months of a tracker
    adjoin = len(bands) > 1 and all(0 <= bands[i + 1][0] - bands[i][1] <= 1 for i in range(len(bands) - 1))
    if not adjoin and not any(map(_BAND_OR_AMOUNT.fullmatch, others)):
        return {}
    return {label: f"{low}-{high}" for label, (low, high) in chosen.items()}


def _readings(key: str) -> list[Band]:
    """The bands that could have become this date, likeliest first."""
    if match := _DAY_MONTH.fullmatch(key):
        return _band(_MONTHS.get(match[2], 0), int(match[1]))
    if match := _MONTH_NUMBER.fullmatch(key):
        return _band(_MONTHS.get(match[1], 0), int(match[2]))
    if match := _ISO.fullmatch(key):
        year, month, day = map(int, match.groups())
    elif match := _YEAR_LAST.fullmatch(key):
        month, day, year = map(int, match.groups())
    else:
        return []
    # A second number that is no day is taken for a year, and the date falls on the first of the month.
    as_year = _band(month * day, year % 100) if 1 in (month, day) and year % 100 > month * day else []
    return _band(month, day) + as_year if 2000 <= year <= 2031 else as_year


def _band(first: int, second: int) -> list[Band]:
    return [(min(first, second), max(first, second))] if first and second and first != second else []


def _overlap(first: Band, second: Band) -> bool:
    return first != second and max(first[0], second[0]) < min(first[1], second[1])


def _misfit(band: Band, known: list[Band]) -> tuple[int, int]:
    adjoining = sum(0 <= band[0] - high <= 1 or 0 <= low - band[1] <= 1 for low, high in known)
    return sum(_overlap(band, other) for other in known), -adjoining
