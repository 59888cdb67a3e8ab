"""Which encoding a text file is in."""

from __future__ import annotations

import codecs
import re

SAMPLE_BYTES = 65_536
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_OTHER_SCRIPTS = ["cp1251", "cp1253", "cp1255", "cp1256", "cp874", "cp932", "gbk", "cp949", "cp950"]
_CENTRAL_EUROPEAN = re.compile(rb"[A-Za-z][\x8d\x8f\x9d\x9f\xa5\xb3\xb9\xbf][a-z\xe0-\xff]")


def encoding_of(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    sample = data[:SAMPLE_BYTES]
    even, odd = sample[::2].count(0), sample[1::2].count(0)
    if max(even, odd) > len(sample) / 4 and min(even, odd) < len(sample) / 20:
        return "utf-16-be" if even > odd else "utf-16-le"
    if data.isascii() or data.startswith(codecs.BOM_UTF8) or _decodes(data, "utf-8"):
        return "utf-8-sig"
    return "utf-8-sig" if _mostly_utf8(data) else _code_page(data)


def _stray_bytes(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


# Files joined from two programs can be UTF-8 with a few bytes of a code page.
STRAY_BYTES = "uncalc-stray-bytes"
codecs.register_error(STRAY_BYTES, _stray_bytes)


def _mostly_utf8(data: bytes) -> bool:
    text = _first_beyond_ascii(data).decode("utf-8", "replace")
    stray = text.count("\ufffd")
    return len(re.findall("[^\0-\x7f]", text)) > 5 * stray


def _first_beyond_ascii(data: bytes) -> bytes:
    first = re.search(rb"[\x80-\xff]", data)
    start = max(0, first.start() - 100) if first else 0
    return data[start : start + SAMPLE_BYTES]


def _decodes(data: bytes, encoding: str) -> bool:
    decoder = codecs.getincrementaldecoder(encoding)()
    try:
        for start in range(0, len(data), 1 << 20):
            decoder.decode(data[start : start + (1 << 20)])
        decoder.decode(b"", final=True)
    except UnicodeDecodeError:
        return False
    return True


def _code_page(data: bytes) -> str:
    """Return a file's Windows code page.

    Western, unless whole words are in another script: a lone µ or ° misleads statistical detection.
    """
    sample = _first_beyond_ascii(data)
    runs = [len(run) for run in re.findall(rb"[\x80-\xff]+", sample)]
    if sum(run for run in runs if run >= 4) > sum(runs) / 2:
        from charset_normalizer import from_bytes

        words = b" ".join(re.findall(rb"[A-Za-z]*[\x80-\xff][\x40-\xff]*", sample))
        for match in from_bytes(words, cp_isolation=_OTHER_SCRIPTS):
            if _decodes(data, match.encoding):
                return match.encoding
    pages = ["cp1250", "cp1252"] if _CENTRAL_EUROPEAN.search(sample) else ["cp1252", "cp1250"]
    return next((page for page in pages if _decodes(data, page)), "latin-1")
