import csv
import io

import pandas as pd

from fusion_core.output.csv_files import to_csv


def rows(content):
    return list(csv.reader(io.StringIO(content.decode("utf-8-sig"), newline="")))


def test_cells_and_headings_never_run_as_formulas():
    table = pd.DataFrame({"=name": ["=1+1", None], "kind": pd.Categorical(["@x", "Café, bar"]), "gap": [-0.25, None]})
    assert rows(to_csv(table)) == [["'=name", "kind", "gap"], ["'=1+1", "'@x", "-0.25"], ["", "Café, bar", ""]]
    assert table.iloc[0, 0] == "=1+1"


def test_excel_is_told_the_encoding():
    assert to_csv(pd.DataFrame({"a": ["é"]})).startswith(b"\xef\xbb\xbf")
