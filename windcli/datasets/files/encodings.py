"""Which encoding a text file has."""

import codecs
import re

from windcli.core.errors import InputError

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_LEGACY = ["gb18030", "cp1251", "cp1253", "cp932", "cp949", "big5", "cp1255", "cp1256", "cp1252"]
GUESSED = "a guess from the bytes"


def unicode_encoding(content: bytes) -> tuple[str, str] | None:
    """Return the encoding and the evidence, if the content marks itself as Unicode."""
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding, "byte-order mark"
    head = content[:2000]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 > 4 * min(even, odd):
        return ("utf-16-be" if even > odd else "utf-16-le"), "every other byte is zero"
    return None


def to_utf8(content: bytes, name: str, stated: str | None) -> tuple[bytes, str, str]:
    """Return the content in UTF-8, its encoding, and how that is known.

    A byte-order mark overrides the `stated` encoding.
    """
    known = unicode_encoding(content)
    if known is None and content.isascii():
        return content, stated or "utf-8", "plain ASCII"
    if known is None and stated:
        known = stated, "given"
    elif known is None:
        known = ("utf-8", "valid as such") if _mostly_utf8(content) else None
    encoding, reason = known or (_guess(content), GUESSED)
    try:
        return content.decode(encoding).lstrip("\ufeff").encode(), encoding, reason
    except UnicodeError as error:
        line = content.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(
            f"{name}, line {line}: this is not {encoding}. Set 'encoding', or save it as UTF-8.",
            ("encoding",),
        ) from None


def _mostly_utf8(content: bytes) -> bool:
    """Return whether the content is UTF-8 but for a few bytes.

    A stray byte should give an error that points at it, and not garble the rest.
    """
    text = content.decode(errors="replace")
    faults = text.count("\ufffd")
    return not faults or 20 * faults < len(text) - len(text.encode("ascii", errors="ignore"))


def _fits(content: bytes, encoding: str) -> bool:
    try:
        content.decode(encoding)
    except UnicodeDecodeError:
        return False
    return True


def _guess(content: bytes) -> str:
    """Guess the encoding.

    A table has too few words for statistics, so rules cover the commonest cases.
    """
    lines = [line for line in content[:1_000_000].splitlines() if not line.isascii()]
    sample = b"\n".join(list(dict.fromkeys(lines))[:200])
    runs = re.findall(rb"[\x80-\xff]+", sample)
    # Everyday Chinese characters and punctuation are pairs of high bytes from these rows of GBK.
    everyday = sum(
        len(run) for run in runs if re.fullmatch(rb"([\xa1-\xa3\xb0-\xd7][\xa1-\xfe])+", run)
    )
    high = sum(map(len, runs))
    if everyday > 0.7 * high and _fits(content, "gb18030"):
        return "gb18030"
    # Japanese characters mostly begin with a byte that Western text has only for punctuation.
    japanese = sum(map(len, re.findall(rb"(?:[\x81-\x9f][\x40-\xfc]){2,}", sample)))
    if japanese > 0.7 * high and _fits(content, "cp932"):
        return "cp932"
    western = "cp1252" if _fits(content, "cp1252") else "latin-1"
    # Accents and degree signs stand alone among ASCII letters.
    if high <= 1.5 * len(runs):
        return western
    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_isolation=_LEGACY).best()
    return best.encoding if best and _fits(content, best.encoding) else western
