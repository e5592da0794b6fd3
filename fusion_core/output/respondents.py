"""Write the fused respondent file, one imputation in memory at a time."""

import os
import zipfile
from collections.abc import Callable, Iterable, Iterator
from itertools import chain
from pathlib import Path
from typing import IO

import pyarrow as pa
import pyarrow.parquet

from fusion_core.cells.people import completed_files
from fusion_core.errors import InputError, listed
from fusion_core.fitting.fitted import Fitted
from fusion_core.model.running import Progress
from fusion_core.output import spss_files
from fusion_core.output.atomic import Destination, make_folder, writing
from fusion_core.output.respondent_csv import CsvWriter
from fusion_core.output.respondent_table import Imputation, RespondentTable, observed_codes, respondent_table

EXTENSIONS = {"csv": "csv", "parquet": "parquet", "spss": "sav"}
"""Each kind of file, and how its name ends."""

Writer = Callable[[Iterable[Imputation], IO[bytes]], None]


def write_respondents(
    fit: Fitted,
    destination: Destination,
    *,
    kind: str,
    imputations: int = 1,
    progress: Progress | None = None,
    all_columns: bool = False,
) -> None:
    """Write both surveys' respondents with every modelled answer filled in, the imputations stacked and numbered.

    Parameters
    ----------
    kind
        "csv", "parquet" or "spss". SPSS pools a stack only if the data as observed comes first, as imputation 0, so
        an SPSS file of several imputations starts with that.
    progress
        Called with the fraction done. Raise from it to cancel.
    all_columns
        Keep every unmodelled column, not only the identifiers and weights.
    """
    files: Iterable[Imputation] = _imputations(fit, imputations, progress)
    with_original = kind == "spss" and imputations > 1
    write = _writer(fit, kind, all_columns, imputations + with_original)
    if with_original:
        files = chain([(0, observed_codes(fit.study), None)], files)
    with writing(destination) as file:
        write(files, file)


def write_respondent_files(
    fit: Fitted,
    folder: str | os.PathLike[str],
    *,
    kind: str,
    imputations: int,
    progress: Progress | None = None,
    all_columns: bool = False,
) -> list[Path]:
    """Like `write_respondents`, with a file for each imputation. Makes the folder, and returns the files' paths."""
    files, write = _imputations(fit, imputations, progress), _writer(fit, kind, all_columns, 1)
    place = make_folder(folder)
    paths = [place / name for name in _file_names(fit, kind, imputations)]
    for path, imputation in zip(paths, files, strict=True):
        with writing(path) as file:
            write([imputation], file)
    return paths


def write_respondent_archive(
    fit: Fitted, destination: Destination, *, kind: str, imputations: int, all_columns: bool = False
) -> None:
    """The files of `write_respondent_files` in one ZIP archive."""
    files, write = _imputations(fit, imputations, None), _writer(fit, kind, all_columns, 1)
    with writing(destination) as file, zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, imputation in zip(_file_names(fit, kind, imputations), files, strict=True):
            with archive.open(name, "w", force_zip64=True) as member:
                write([imputation], member)


def file_stem(fit: Fitted) -> str:
    """How a fit's respondent files are named."""
    return "completed_with_beliefs" if fit.study.beliefs else "completed"


def _file_names(fit: Fitted, kind: str, count: int) -> list[str]:
    digits = max(2, len(str(count)))
    return [f"{file_stem(fit)}_{number:0{digits}d}.{EXTENSIONS[kind]}" for number in range(1, count + 1)]


def _imputations(fit: Fitted, count: int, progress: Progress | None) -> Iterator[Imputation]:
    files = completed_files(fit, count)  # outside the generator, so that a bad count is refused before any writing

    def numbered() -> Iterator[Imputation]:
        for number, (codes, donors) in enumerate(files, 1):
            yield number, codes, donors
            if progress:
                progress(number / count)

    return numbered()


def _writer(fit: Fitted, kind: str, all_columns: bool, copies: int) -> Writer:
    """What writes files of `copies` imputations each."""
    if kind not in EXTENSIONS:
        raise InputError(f"A respondent file cannot be of kind {kind!r}. Choose from {listed(EXTENSIONS)}.")
    table = respondent_table(fit, all_columns)
    if kind == "csv":
        return CsvWriter(table).write
    if kind == "spss":
        spss_files.refuse_oversized(table, copies * (len(fit.study.d1) + len(fit.study.d2)))
    write = spss_files.write_spss if kind == "spss" else _write_parquet
    return lambda files, file: write(table, (batch for each in files for batch in table.batches(*each)), file)


def _write_parquet(table: RespondentTable, batches: Iterable[list[pa.Array]], file: IO[bytes]) -> None:
    records = _labelled(table, batches)
    first = next(records)
    repeating = [column.name for column in (table.number, *table.before[:1], *table.answers, *table.after)]
    with pyarrow.parquet.ParquetWriter(file, first.schema, use_dictionary=repeating, write_statistics=False) as writer:
        for batch in chain([first], records):
            writer.write_batch(batch)


def _labelled(table: RespondentTable, batches: Iterable[list[pa.Array]]) -> Iterator[pa.RecordBatch]:
    names = [column.name for column in table.columns]
    labels = [pa.array(column.labels) if column.labels else None for column in table.columns]
    for arrays in batches:
        pairs = zip(arrays, labels, strict=True)
        yield pa.record_batch(
            [a if text is None else pa.DictionaryArray.from_arrays(a, text) for a, text in pairs], names
        )
