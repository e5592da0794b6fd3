"""Small survey files in every format, as bytes, and ways to look at what is read from them."""

import io
import struct
import tempfile
import zipfile
from pathlib import Path
from xml.sax.saxutils import escape

import pandas as pd
import pyreadstat
import xlsxwriter

from fusion_core import read_survey


def read(content, name="wave.csv", **options):
    return read_survey(io.BytesIO(content.encode() if isinstance(content, str) else content), name=name, **options)


def answers(survey):
    return {name: [None if pd.isna(cell) else cell for cell in cells] for name, cells in survey.data.items()}


def noted(survey, *phrases):
    return any(all(phrase in note for phrase in phrases) for note in survey.notes)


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


def _filled_cells(rows):
    return [(r, c, cell) for r, row in enumerate(rows) for c, cell in enumerate(row) if cell is not None]


def _counted_text(count_format, text):
    content = text.encode("utf-16-le")
    return struct.pack(count_format, len(content) // 2), content


def xls(rows):
    """Excel 97's records for one sheet of text and numbers. No library that the tests use can write them."""

    def record(kind, body=b""):
        return struct.pack("<HH", kind, len(body)) + body

    def part(kind, records):
        return record(0x809, struct.pack("<HH12x", 0x600, kind)) + b"".join(records) + record(0x0A)

    def cell(row, column, value):
        place = struct.pack("<HHH", row, column, 0)
        if isinstance(value, str):
            return record(0x204, place + b"\x01".join(_counted_text("<H", value)))
        return record(0x203, place + struct.pack("<d", value))

    def book(sheet_at):
        return part(0x05, [record(0x85, struct.pack("<I2x", sheet_at) + b"\x01".join(_counted_text("<B", "Data")))])

    return _compound_file("Workbook", book(len(book(0))) + part(0x10, [cell(*each) for each in _filled_cells(rows)]))


def _compound_file(name, stream):
    """A header, then 512-byte sectors: the allocation table, the directory and one stream of up to 63 kB."""
    none, end, table_sector = -1, -2, -3
    sectors = max(8, -(-len(stream) // 512))  # a shorter stream would belong in the mini stream

    def entry(title, kind, child, start, size):
        title = f"{title}\0".encode("utf-16-le")
        return struct.pack("<64sHBB3i36xiQ", title, len(title), kind, 1, none, none, child, start, size)

    header = bytes.fromhex("d0cf11e0a1b11ae1") + struct.pack("<16x5H10x", 0x3E, 3, 0xFFFE, 9, 6)
    header += struct.pack("<9i", 1, 1, 0, 4096, end, 0, end, 0, 0)
    table = struct.pack(f"<{sectors + 2}i", table_sector, end, *range(3, sectors + 2), end)
    directory = entry("Root Entry", 5, 1, end, 0) + entry(name, 2, none, 2, 512 * sectors)
    blocks = header.ljust(512, b"\xff"), table.ljust(512, b"\xff"), directory.ljust(512, b"\0")
    return b"".join(blocks) + stream.ljust(512 * sectors, b"\0")


def xlsb(rows):
    """Excel's binary records for one sheet of text and numbers."""

    def sevens(number):
        return bytes([number]) if number < 128 else bytes([number & 127 | 128]) + sevens(number >> 7)

    def record(kind, body=b""):
        return sevens(kind) + sevens(len(body)) + body

    def text(words):
        return b"".join(_counted_text("<I", words))

    def cell(row, column, value):
        kind, body = (6, text(value)) if isinstance(value, str) else (5, struct.pack("<d", value))
        return record(0, struct.pack("<I13x", row)) + record(kind, struct.pack("<I4x", column) + body)

    extent = record(148, struct.pack("<4I", 0, len(rows) - 1, 0, max(map(len, rows)) - 1))
    cells = b"".join(cell(*each) for each in _filled_cells(rows))
    sheet = record(156, struct.pack("<II", 0, 1) + text("rId1") + text("Data"))
    link = '<Relationship Id="rId1" Type="{}/worksheet" Target="worksheets/sheet1.bin"/>'
    book = '<Relationship Id="rId1" Type="{}/officeDocument" Target="xl/workbook.bin"/>'
    links = "<Relationships>{}</Relationships>".format
    kinds = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
    return zipped(
        {
            "_rels/.rels": links(book.format(kinds)),
            "xl/_rels/workbook.bin.rels": links(link.format(kinds)),
            "xl/workbook.bin": record(131) + record(143) + sheet + record(144) + record(157, bytes(26)) + record(132),
            "xl/worksheets/sheet1.bin": record(129) + extent + record(145) + cells + record(146) + record(130),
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
    "xls": lambda frame: xls(rows_of(frame)),
    "xlsb": lambda frame: xlsb(rows_of(frame)),
    "ods": lambda frame: ods(rows_of(frame)),
    "sav": lambda frame: _as_codes(sav, frame, row_compress=True),
    "zsav": lambda frame: _as_codes(sav, frame, compress=True),
    "dta": lambda frame: _as_codes(dta, frame),
    "parquet": lambda frame: frame.to_parquet(index=False),
}
