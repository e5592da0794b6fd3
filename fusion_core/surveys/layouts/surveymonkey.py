"""SurveyMonkey's exports: a row of questions above a row of options."""

import re
from collections.abc import Sequence
from itertools import pairwise

from fusion_core.errors import InputError
from fusion_core.surveys.amounts import NUMBER
from fusion_core.surveys.labels import spelling_key, tidy
from fusion_core.surveys.table import Table

_NO_OPTION = frozenset({"response", "open-ended response"})
_METADATA = re.compile(
    r"(respondent|collector)[ _]?id|(start|end) ?date|date_(created|modified)|(ip|email)[ _]address"
    r"|(first|last)[ _]?name|custom[ _](data ?)?\d*"
)
_WRITE_IN = re.compile(r".*\(please (specify|describe|explain)\):?|other:? please specify")


def is_header(first: Sequence[str], second: Sequence[str]) -> bool:
    pairs = [(spelling_key(above), spelling_key(below)) for above, below in zip(first, second, strict=False)]
    pairs = [pair for pair in pairs if any(pair)]
    if len(pairs) < 2:
        return False
    spans = any(below and not above for above, below in pairs)
    if _METADATA.fullmatch(pairs[0][0]) and not pairs[0][1] and spans:
        return True
    plain = sum(bool(above) and below in _NO_OPTION for above, below in pairs)
    is_title = sum(bool(above) for above, _ in pairs) < 2
    return plain > 0 and not is_title and (spans or plain > 1 or not pairs[0][1])


def refuse_summary(rows: list[list[str]], name: str, sheets: Sequence[str] = ()) -> None:
    """The summary export has a sheet or section for each question, with totals in place of respondents."""
    keys = [[cell.casefold() for cell in row if cell] for row in rows]
    tallies = [row[0] if len(row) == 2 and NUMBER.fullmatch(row[1]) else "" for row in keys]
    is_titled = len(next(filter(None, keys), [])) == 1
    by_question = len(sheets) > 1 and all(re.fullmatch(r"Question \d+", sheet) for sheet in sheets)
    has_choices = any(row[:1] == ["answer choices"] for row in keys)
    if is_titled and (by_question or has_choices or ("answered", "skipped") in pairwise(tallies)):
        raise InputError(
            f"'{name}' is a SurveyMonkey summary: it has totals for each question, and no respondents. In "
            "SurveyMonkey, export 'All individual responses' as CSV or XLSX, and use that file."
        )


def read_header(table: Table) -> list[list[str]]:
    """Join the two header rows into names, and return the row that was taken from the table."""
    options, question = table.row(0), ""
    table.take(slice(1, None))
    for column, option in zip(table.columns, options, strict=True):
        column.question = question = tidy(column.name) or question
        key = spelling_key(option)
        column.name = " - ".join(filter(None, [question, "" if key in _NO_OPTION else option]))
        if not option and _METADATA.fullmatch(spelling_key(question)):
            column.unused = "SurveyMonkey's record of the response, not a question"
        elif _WRITE_IN.fullmatch(key) and column.keys != [key]:
            column.unused = "free text: written in beside a question"
    table.notes.append("Read as a SurveyMonkey export: its two header rows were joined into the questions' names.")
    return [options]
