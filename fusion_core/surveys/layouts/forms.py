"""Google Forms' and Microsoft Forms' exports: one header row, after the tool's own columns."""

import re

from fusion_core.surveys.labels import spelling_key
from fusion_core.surveys.table import Table

_GOOGLE_FIRST = re.compile(
    "timestamp|zeitstempel|horodateur|marca temporal|carimbo de data/hora|informazioni cronologiche|tijdstempel"
    "|sygnatura czasowa|tidsstämpel|отметка времени|タイムスタンプ|时间戳记|타임스탬프"
)
_MICROSOFT = frozenset({"start time", "completion time"})
_METADATA = _MICROSOFT | {"id", "email", "name", "last modified time", "email address", "username"}


def is_export(table: Table) -> bool:
    keys = [spelling_key(column.name) for column in table.columns[:6]]
    return bool(_GOOGLE_FIRST.fullmatch(keys[0])) or set(keys) >= _MICROSOFT


def read_header(table: Table) -> None:
    for column in table.columns[:6]:
        if (key := spelling_key(column.name)) in _METADATA or _GOOGLE_FIRST.fullmatch(key):
            column.unused = "the form's record of the response, not a question"
    table.notes.append("Read as a Google Forms or Microsoft Forms export.")
