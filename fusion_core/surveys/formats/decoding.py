"""From the bytes of a text file, in whatever encoding, to UTF-8."""

import codecs
import re
from collections import Counter

from charset_normalizer import from_bytes

from fusion_core.errors import InputError

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_WESTERN = "àâæçéèêëîïôœùûü áéíñóúü¿¡ äöüß àáâãçéêíóôõúºª àèéìòù åäöé æøåé"
# The letters beyond ASCII of each language that a Latin code page serves, likeliest page first.
_ALPHABETS = {
    "cp1252": f"{_WESTERN} áðéíóúýþæö",
    "cp1250": "ąćęłńóśźż áčďéěíňóřšťúůýž áäčďéíľňóôšťúýž áéíóöőúüű ăâîşţ čćđšž",
    "cp1254": "çğıİöşüâ",
    "mac-roman": _WESTERN,
}
_PUNCTUATION = "\u00a0‘’“”„–—…€£°®™«»"
_OTHER_SCRIPTS = ["cp1251", "cp1253", "cp1255", "cp1256", "cp874", "cp932", "gb18030", "cp949", "cp950"]
_SAMPLE_BYTES = 4_000_000
_BEYOND_ASCII = re.compile(rb"[\x80-\xff]+")
_CELL_BREAK = re.compile(rb'[,;\t"\r\n]+')


def _as_windows_1252(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("gluefuse-cp1252", _as_windows_1252)


def to_utf8(content: bytes, name: str, encoding: str | None, notes: list[str]) -> tuple[bytes, str]:
    """The text as UTF-8 without a byte-order mark, and the encoding that it was in."""
    encoding = encoding or _wide_encoding(content)
    if encoding is None:
        content, encoding = _from_unmarked(content, name, notes)
    else:
        content = _recode(content, name, encoding)
    if (place := content.find(b"\0")) >= 0:
        raise InputError(
            f"'{name}' is not a text file, or is damaged: line {_line_at(content, place):,} holds a zero byte. "
            "Choose its encoding, or save it again as CSV UTF-8."
        )
    return content.removeprefix(codecs.BOM_UTF8).removesuffix(b"\x1a"), encoding


def _line_at(content: bytes, place: int) -> int:
    return 1 + max(content.count(b"\n", 0, place), content.count(b"\r", 0, place))


def _wide_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    even, odd = content[0:4000:2].count(0), content[1:4000:2].count(0)
    if max(even, odd) > max(min(len(content), 4000) / 20, 4 * min(even, odd), 2):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _recode(content: bytes, name: str, encoding: str) -> bytes:
    try:
        return content.decode(encoding).encode()
    except UnicodeDecodeError as error:
        if error.end >= len(content) and re.search("truncated|end of data|incomplete", error.reason):
            raise _cut_short(name) from error
        raise InputError(
            f"'{name}' is not valid {encoding} at line {_line_at(content, error.start):,}. "
            "Choose another encoding, or save it again as CSV UTF-8."
        ) from error
    except (LookupError, ValueError) as error:
        raise InputError(
            f"'{name}' cannot be read in the encoding '{encoding}'. Choose one such as utf-8, utf-16 or cp1252."
        ) from error


def _cut_short(name: str) -> InputError:
    return InputError(f"'{name}' is cut short: it ends in the middle of a character. Download or export it again.")


def _from_unmarked(content: bytes, name: str, notes: list[str]) -> tuple[bytes, str]:
    try:
        if not content.isascii():
            content.decode()
    except UnicodeDecodeError as error:
        first, at_end = error.start, error.reason == "unexpected end of data"
    else:
        return content, "utf-8"

    start = max(0, first - _SAMPLE_BYTES // 2)
    sample = content[start : start + _SAMPLE_BYTES]
    valid = sample.decode(errors="ignore")
    invalid_bytes = len(sample) - len(valid.encode())
    if len(valid) - len(valid.encode("ascii", "ignore")) >= invalid_bytes or content.startswith(codecs.BOM_UTF8):
        if at_end:
            raise _cut_short(name)
        notes.append(
            f"The file is UTF-8 except for some bytes, first on line {_line_at(content, first):,}, "
            "which were read as Windows-1252. Check the answers there."
        )
        return content.decode(errors="gluefuse-cp1252").encode(), "utf-8"

    cells = [cell for cell in dict.fromkeys(_CELL_BREAK.split(sample)) if not cell.isascii()][:2000]
    encoding = _code_page(b"\n".join(cells))
    example = cells[0].decode(encoding, "replace")[-60:]
    notes.append(
        f"The file is not UTF-8, so it was read as {encoding.replace('cp125', 'Windows-125')}. "
        f"If text such as '{example}' looks wrong, choose another encoding."
    )
    return content.decode(encoding, "replace").encode(), encoding


def _code_page(sample: bytes) -> str:
    """Statistical detectors mistake Latin pages for one another on a few accents, so alphabets decide those."""
    runs = _BEYOND_ASCII.findall(sample)
    in_long_runs = sum(len(run) for run in runs if len(run) >= 3)
    is_other_script = in_long_runs > 0.4 * sum(map(len, runs))
    if is_other_script and (match := from_bytes(sample, cp_isolation=_OTHER_SCRIPTS, threshold=0.5).best()):
        return match.encoding

    def fit(page: str) -> float:
        seen = Counter(b"".join(runs).decode(page, "replace"))
        known = (set(letters + letters.upper() + _PUNCTUATION) for letters in _ALPHABETS[page].split())
        share = max(sum(seen[letter] for letter in letters) for letters in known) / seen.total()
        # Mixed Western languages and brand names fit no one alphabet, yet are the commonest case.
        anywhere = sum(seen[letter] for letter in set(_WESTERN + _WESTERN.upper() + _PUNCTUATION)) / seen.total()
        return (share + anywhere) / 2 + 0.05 if page == "cp1252" else share

    return max(_ALPHABETS, key=fit)
