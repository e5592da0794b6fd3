"""Read a survey from a CSV file."""

import csv
import io
import os
from pathlib import Path
from typing import BinaryIO

import pandas as pd

from fusion_core.errors import InputError, listed
from fusion_core.surveys.columns import unusable_reason
from fusion_core.surveys.labels import encode, spelling_key, tidy
from fusion_core.surveys.survey import Survey

_SEPARATORS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars"}
_REMEDY = "Save it as CSV, with the questions in the first row and a row for each respondent."


def read_survey(source: str | os.PathLike[str] | BinaryIO, *, name: str | None = None) -> Survey:
    """Read a CSV file that has a header row and a row for each respondent.

    Parameters
    ----------
    source
        A path, or a file open for reading bytes.
    name
        What messages call the file. By default, its own name.

    Returns
    -------
    Survey
        Only blank cells are missing: "None", "NA" and "N/A" are answers. Spellings of one answer are merged.

    Raises
    ------
    InputError
        If the file cannot be opened, is empty or is not a table.
    """
    is_path = isinstance(source, str | os.PathLike)
    name = name or Path(str(source if is_path else getattr(source, "name", "survey"))).name
    notes: list[str] = []
    cells = _parse(_decode(_read_bytes(source, name), name, notes), name, notes)
    names = _column_names(cells.iloc[0].fillna("").tolist(), name, notes)

    columns, unused = {}, {}
    for column, (_, answers) in zip(names, cells.iloc[1:].items(), strict=True):
        codes, labels = encode(answers)
        columns[column] = pd.array(labels, dtype="str").take(codes, allow_fill=True)
        if reason := unusable_reason(column, labels, int((codes >= 0).sum())):
            unused[column] = reason
    data = pd.DataFrame(columns)

    empty = data.isna().all(axis="columns")
    if empty.all():
        raise InputError(f"'{name}' has a header row but no respondents. Export it again with the answers.")
    if empty.any():
        notes.append(f"Empty rows were skipped: {empty.sum():,}.")
    return Survey(data[~empty].reset_index(drop=True), name=name, notes=notes, unused=unused)


def _read_bytes(source: str | os.PathLike[str] | BinaryIO, name: str) -> bytes:
    try:
        if isinstance(source, str | os.PathLike):
            return Path(source).read_bytes()
        if isinstance(source, io.TextIOBase):
            raise InputError(f"'{name}' is open as text. Open it with mode 'rb', or pass its path.")
        if source.seekable():
            source.seek(0)  # an upload may have been read before
        return source.read()
    except OSError as error:
        raise InputError(f"'{name}' cannot be opened: {error.strerror or error}. Check its path.") from error


def _decode(content: bytes, name: str, notes: list[str]) -> str:
    is_utf16 = content.startswith((b"\xff\xfe", b"\xfe\xff"))
    for encoding in ["utf-16"] if is_utf16 else ["utf-8-sig", "cp1252"]:
        try:
            text = content.decode(encoding)
        except UnicodeDecodeError:
            continue
        if "\0" in text:
            break
        if encoding == "cp1252":
            notes.append("The file is not UTF-8, so it was read as Windows-1252. Check its accented letters.")
        return text
    raise InputError(f"'{name}' is not a text file, or its encoding is unknown. {_REMEDY}")


def _parse(text: str, name: str, notes: list[str]) -> pd.DataFrame:
    """Every cell as text, the header's included."""
    text = text.lstrip("\r\n")
    if not text.strip():
        raise InputError(f"'{name}' is empty. Export it again, with a header row and a row for each respondent.")
    try:
        widths = {mark: len(next(csv.reader(io.StringIO(text, newline=""), delimiter=mark))) for mark in _SEPARATORS}
        separator = max(widths, key=widths.__getitem__)
        cells = pd.read_csv(io.StringIO(text), sep=separator, header=None, dtype="str", na_filter=False)
    except (csv.Error, pd.errors.ParserError, pd.errors.EmptyDataError) as error:
        cause = str(error).split("C error: ")[-1].strip()
        raise InputError(f"'{name}' cannot be read as a table ({cause}). {_REMEDY}") from error
    if separator != ",":
        notes.append(f"Columns are separated by {_SEPARATORS[separator]}.")
    return cells


def _column_names(header: list[str], name: str, notes: list[str]) -> list[str]:
    names = [tidy(cell) or f"Unnamed column {place}" for place, cell in enumerate(header, start=1)]
    if blank := [place for place, cell in enumerate(header, start=1) if not tidy(cell)]:
        notes.append(f"Columns without a name were named by their place: {listed(blank)}.")
    repeated = pd.Index([spelling_key(column) for column in names]).duplicated()
    if repeated.any():
        twice = dict.fromkeys(column for column, again in zip(names, repeated, strict=True) if again)
        raise InputError(f"'{name}' has more than one column called {listed(twice)}. Give each its own name.")
    return names
