"""The respondent file as SPSS wants it: numbered answers with labels, under legal names."""

import re
import shutil
import tempfile
from collections.abc import Iterable
from pathlib import Path
from typing import IO, Any

import pyarrow as pa
import pyarrow.compute as pc

from fusion_core.errors import InputError
from fusion_core.output.respondent_table import RespondentTable

MOST_CELLS = 25_000_000
"""An SPSS file is built whole in memory."""

_RESERVED = {"all", "and", "by", "eq", "ge", "gt", "le", "lt", "ne", "not", "or", "to", "with"}
_NAME_BYTES, _WORDING_BYTES, _LABEL_BYTES = 64, 255, 120


def refuse_oversized(table: RespondentTable, rows: int) -> None:
    if (cells := rows * len(table.columns)) > MOST_CELLS:
        raise InputError(
            f"This SPSS file would have {cells:,} cells ({rows:,} rows of {len(table.columns):,} columns), and the "
            f"limit is {MOST_CELLS:,}. Ask for fewer imputations, or choose CSV or Parquet, which have no limit."
        )


def write_spss(table: RespondentTable, batches: Iterable[list[pa.Array]], file: IO[bytes]) -> None:
    """Write batches of a table, with each question's answers numbered from 1 in scale order."""
    import pyreadstat

    columns = table.columns
    names = legal_names(["Imputation_", *(column.name for column in columns[1:])])
    data, formats = {}, {}
    for name, column, parts in zip(names, columns, zip(*batches, strict=True), strict=True):
        values = pa.chunked_array(parts)
        if pa.types.is_integer(values.type):
            values, formats[name] = pc.add(values.cast(pa.float64()), 1 if column.labels else 0), "F8.0"
        data[name] = values.fill_null("") if pa.types.is_string(values.type) else values
    labelled = {name: column.labels for name, column in zip(names, columns, strict=True) if column.labels}
    options: dict[str, Any] = {
        "column_labels": [_shortened(column.wording, _WORDING_BYTES) for column in columns],
        "variable_value_labels": {name: _value_labels(labels) for name, labels in labelled.items()},
        "variable_measure": dict.fromkeys([names[0], *labelled], "nominal"),
        "variable_format": formats,
    }
    with tempfile.TemporaryDirectory() as folder:  # pyreadstat writes only to a path
        path = Path(folder) / "respondents.sav"
        try:
            pyreadstat.write_sav(pa.table(data).to_pandas(), path, row_compress=True, **options)
        except (pyreadstat.ReadstatError, pyreadstat.PyreadstatError) as error:
            raise InputError(f"SPSS's format cannot hold this file ({error}). Choose CSV or Parquet.") from error
        with path.open("rb") as written:
            shutil.copyfileobj(written, file)


def legal_names(names: Iterable[str]) -> list[str]:
    """Names that start with a letter, hold only letters, digits and underscores, fit, and differ whatever the case."""
    legal: dict[str, str] = {}
    for name in names:
        stem = "".join(c if c.isalpha() or (c.isascii() and c.isdigit()) or c == "_" else " " for c in name)
        stem = re.sub(" +", "_", stem.strip())
        if not stem[:1].isalpha() or stem.casefold() in _RESERVED:
            stem = f"v_{stem}"
        candidate, repeat = _shortened(stem, _NAME_BYTES, "_"), 1
        while candidate.casefold() in legal:
            repeat += 1
            candidate = f"{_shortened(stem, _NAME_BYTES - 1 - len(str(repeat)), '_')}_{repeat}"
        legal[candidate.casefold()] = candidate
    return list(legal.values())


def _value_labels(labels: list[str]) -> dict[int, str]:
    short = [_shortened(label, _LABEL_BYTES) for label in labels]
    if len(set(short)) < len(short):
        short = [_shortened(f"{code}. {label}", _LABEL_BYTES) for code, label in enumerate(labels, 1)]
    return dict(enumerate(short, 1))


def _shortened(text: str, most_bytes: int, gap: str = "…") -> str:
    """Cut text in the middle, since labels differ at their ends, and never inside a character."""
    encoded = text.encode()
    if len(encoded) <= most_bytes:
        return text
    half = (most_bytes - len(gap.encode())) // 2
    return encoded[:half].decode(errors="ignore") + gap + encoded[-half:].decode(errors="ignore")
