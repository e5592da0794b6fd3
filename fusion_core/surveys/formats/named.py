"""What formats that name their own columns have in common."""

from fusion_core.errors import InputError, listed
from fusion_core.surveys.labels import spelling_key, tidy


def distinct_names(names: list[str], notes: list[str]) -> list[str]:
    """Tidy column names. Stata and Parquet tell ``q1`` from ``Q1`` and we do not, so the later gets a number."""
    distinct: dict[str, str] = {}
    renamed = []
    for place, given in enumerate(names, start=1):
        stem = column = tidy(given) or f"Unnamed column {place}"
        copy = 1
        while spelling_key(column) in distinct:
            copy += 1
            column = f"{stem} ({copy})"
        if copy > 1:
            renamed.append(column)
        distinct[spelling_key(column)] = column
    if renamed:
        notes.append(f"Columns that repeat an earlier name were numbered: {listed(renamed)}.")
    return list(distinct.values())


def check_respondents(rows: int, name: str) -> None:
    """Refuse a file that has no rows."""
    if not rows:
        raise InputError(f"'{name}' has no respondents. Export it again with the answers.")
