import gzip

import pytest

from fusion_core import InputError
from fusion_core.surveys import limits
from fusion_core.surveys.formats.sniff import sniff
from tests.survey_files import sav, xlsx, zipped

WORKBOOK = xlsx({"Data": [["q"], ["a"]]})
REFUSED = {
    "PDF": (b"%PDF-1.7\n", "wave.csv"),
    "picture": (b"\x89PNG\r\n", "wave.csv"),
    "an archive": (gzip.compress(b"q\na\n"), "wave.csv.gz"),
    "zip archive": (zipped({"wave.csv": "q\na\n"}), "wave.zip"),
    "not a workbook": (zipped({"[Content_Types].xml": "", "word/document.xml": ""}), "wave.xlsx"),
    "web page": (b"<html><table>", "wave.xls"),
    "protected by a password": (
        b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + "EncryptedPackage".encode("utf-16-le"),
        "wave.xlsx",
    ),
    "without the password": (b"\x1c" + bytes(7) + b"ENCRYPTEDSAV", "wave.sav"),
    "xls' is protected": (
        bytes.fromhex("d0cf11e0a1b11ae1 0908100000060500") + bytes(12) + bytes.fromhex("2f00"),
        "wave.xls",
    ),
    "ods' is protected": (zipped({"META-INF/manifest.xml": "<manifest:encryption-data/>"}), "wave.ods"),
    "cut short": (WORKBOOK[:-100], "wave.xlsx"),
    "named like an SPSS file but is not": (b"q\na\n", "wave.sav"),
    "but is an Excel workbook": (WORKBOOK, "wave.csv"),
}


@pytest.mark.parametrize("message", REFUSED)
def test_what_is_not_a_survey_is_named(message):
    with pytest.raises(InputError, match=message):
        sniff(*REFUSED[message])


def test_without_an_extension_the_content_decides():
    contents = [WORKBOOK, sav({"q": [1]}), b"PAR1,PAR2\n1,2\n"]
    assert [sniff(content, "wave") for content in contents] == ["excel", "spss", "text"]


def test_the_unpacked_size_is_limited(monkeypatch):
    monkeypatch.setattr(limits, "MOST_UNPACKED_BYTES", len(WORKBOOK))
    with pytest.raises(InputError, match="1 GB unpacked"):
        sniff(WORKBOOK, "wave.xlsx")
