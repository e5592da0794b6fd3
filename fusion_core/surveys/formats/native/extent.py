"""How far an .xlsx sheet reaches, found without loading it.

calamine fills the whole rectangle around a sheet's cells, so one far-away cell can cost gigabytes.
"""

import re
import zipfile
from xml.etree import ElementTree as ET

from fusion_core.errors import InputError
from fusion_core.surveys.limits import MOST_COLUMNS, check_shape

_HARMLESS_CELLS = 4_000_000
_MOST_CELLS_PER_FILLED = 50
_CHUNK = 2**20
_DIMENSION = re.compile(rb'<(?:\w+:)?dimension ref="[A-Z]+\d+:([A-Z]{1,3})(\d+)"')
_FILLED_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]{1,3})(\d+)"[^>]*(?<!/)>\s*<(?!/)')


def check_extent(archive: zipfile.ZipFile, sheet: str, name: str) -> None:
    """Refuse a sheet that is too wide, or is a huge and nearly empty rectangle."""
    member = _member(archive, sheet)
    if member is None:
        return
    with archive.open(member) as xml:
        chunk = xml.read(_CHUNK)
        # The declared size counts cells that are only formatted, so it can clear a sheet but not condemn it.
        if declared := _DIMENSION.search(chunk):
            width, height = _column_number(declared[1]), int(declared[2])
            if width <= MOST_COLUMNS and width * height <= max(_HARMLESS_CELLS, member.file_size // 10):
                return
        filled, width, height, last_letters = 0, 0, 0, b""
        while chunk:
            following = xml.read(_CHUNK)
            if cells := _FILLED_CELL.findall(chunk + following[:200]):
                filled += len(cells)
                last_letters = max({last_letters, *(letters for letters, _ in cells)}, key=_column_number)
                width, height = _column_number(last_letters), max(height, int(cells[-1][1]))
            if width > MOST_COLUMNS:
                break
            chunk = following
    reach = f"The sheet '{sheet}' of '{name}' reaches column {last_letters.decode()} and row {height:,}"
    if width * height > max(_HARMLESS_CELLS, _MOST_CELLS_PER_FILLED * filled):
        limit = f", past the limit of {MOST_COLUMNS:,} columns," if width > MOST_COLUMNS else ""
        raise InputError(f"{reach}{limit} but is nearly empty. Delete the stray cells far from the table.")
    check_shape(height - 1, width, name)


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(letters)))


def _member(archive: zipfile.ZipFile, sheet: str) -> zipfile.ZipInfo | None:
    """The part that holds a sheet's XML, or None in other kinds of workbook."""
    try:
        book = ET.fromstring(archive.read("xl/workbook.xml"))
        links = ET.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
        entry = next(each for each in book.iterfind(".//{*}sheet") if each.get("name") == sheet)
        link = next(value for key, value in entry.items() if key.endswith("}id"))
        target = next(each.attrib["Target"] for each in links if each.get("Id") == link)
        return archive.getinfo(target[1:] if target.startswith("/") else f"xl/{target}")
    except (KeyError, StopIteration, ET.ParseError):
        return None
