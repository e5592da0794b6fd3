import csv
import io
import zipfile

import pandas as pd

from fusion_core.output.csv_files import to_csv, to_csv_archive


def rows(content):
    return list(csv.reader(io.StringIO(content.decode("utf-8-sig"), newline="")))


def test_cells_and_headings_never_run_as_formulas():
    table = pd.DataFrame({"=name": ["=1+1", None], "kind": pd.Categorical(["@x", "Café, bar"]), "gap": [-0.25, None]})
    assert rows(to_csv(table)) == [["'=name", "kind", "gap"], ["'=1+1", "'@x", "-0.25"], ["", "Café, bar", ""]]
    assert table.iloc[0, 0] == "=1+1"


def test_excel_is_told_the_encoding():
    assert to_csv(pd.DataFrame({"a": ["é"]})).startswith(b"\xef\xbb\xbf")


def test_an_archive_holds_a_numbered_file_per_table():
    archive = zipfile.ZipFile(io.BytesIO(to_csv_archive((pd.DataFrame({"a": [n]}) for n in (7, 8)), "part")))
    assert {name: rows(archive.read(name))[1] for name in archive.namelist()} == {
        "part_01.csv": ["7"],
        "part_02.csv": ["8"],
    }
