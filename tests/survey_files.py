"""Small survey files in every format, as bytes."""

import io
import tempfile
import zipfile
from pathlib import Path
from xml.sax.saxutils import escape

import pandas as pd
import pyreadstat
import xlsxwriter

from fusion_core import read_survey


def read(content, name, **options):
    return read_survey(io.BytesIO(content), name=name, **options)


def answers(survey, column):
    return [None if pd.isna(answer) else answer for answer in survey.data[column]]


def rows_of(frame):
    return [list(frame.columns), *([None if pd.isna(cell) else cell for cell in row] for row in frame.to_numpy())]


def xlsx(sheets, stray=None):
    """`sheets` maps names to rows. `stray` is the address of one more cell on each."""
    buffer = io.BytesIO()
    options = {"in_memory": True, "strings_to_formulas": False, "default_date_format": "d-mmm"}
    with xlsxwriter.Workbook(buffer, options) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for place, row in enumerate(rows):
                sheet.write_row(place, 0, row)
            if stray:
                sheet.write(stray, "x")
    return buffer.getvalue()


def zipped(members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return buffer.getvalue()


def ods(rows):
    def cell(text):
        if text is None:
            return "<table:table-cell/>"
        return f'<table:table-cell office:value-type="string"><text:p>{escape(text)}</text:p></table:table-cell>'

    table = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
    spaces = " ".join(f'xmlns:{n}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"' for n in ("office", "table", "text"))
    body = f'<office:spreadsheet><table:table table:name="Data">{table}</table:table></office:spreadsheet>'
    return zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest:manifest/>",
            "content.xml": f"<office:document-content {spaces}><office:body>{body}</office:body>"
            "</office:document-content>",
        }
    )


def _written(write, columns, **keywords):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "file"
        write(pd.DataFrame(columns), path, **keywords)
        return path.read_bytes()


def sav(columns, **keywords):
    return _written(pyreadstat.write_sav, columns, **keywords)


def dta(columns, **keywords):
    return _written(pyreadstat.write_dta, columns, **keywords)


def _as_codes(write, frame, **keywords):
    codes, labels = {}, {}
    for name, column in frame.items():
        places, values = pd.factorize(column)
        codes[name] = pd.Series(places + 1.0).where(places >= 0)
        labels[name] = dict(enumerate(values, start=1))
    return write(codes, variable_value_labels=labels, **keywords)


WRITERS = {
    "csv": lambda frame: frame.to_csv(index=False).encode(),
    "tsv": lambda frame: frame.to_csv(index=False, sep="\t").encode("utf-16"),
    "xlsx": lambda frame: xlsx({"Data": rows_of(frame)}),
    "ods": lambda frame: ods(rows_of(frame)),
    "sav": lambda frame: _as_codes(sav, frame, row_compress=True),
    "zsav": lambda frame: _as_codes(sav, frame, compress=True),
    "dta": lambda frame: _as_codes(dta, frame),
    "parquet": lambda frame: frame.to_parquet(index=False),
}
