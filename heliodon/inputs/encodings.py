"""Which encoding a file was saved in, and whether that can be told at all."""

import codecs
import re

# UTF-32's little-endian mark starts with UTF-16's, so it comes first.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_ASCII = bytes(range(128))
_SAMPLE = 200_000
# What other code pages turn into when they are read as Windows-1252, and Western text does not.
_GARBLED = re.compile(
    r"[\ufffdƒ‡ˆ˜¤¦¨¬¯¸¶]"
    r"|[^\x00-\x7f\xa0“”«»…–—•]{4}"
    r"|(?<![A-Za-zÀ-ÿ])[À-ÿ]{2,}(?![A-Za-zÀ-ÿ])"  # a word with no plain letter
    r"|[¢£¥§©®±¹²³¼½¾µ†‰ŠŒŽŸ™][À-ÿ]|[À-ÿ][¡¢£¥§©±¹²³¼½¾¿µ°†‰]"
    r"|[¡-ª¬-º¼-¿]{3}|[ŠŒŽšœžŸ‹›‰†‚][^\x00-\x7f\xa0À-ÿ]|[¥§©¹¼½¾][A-Za-z_@][^\x00-\x7f]"
    r"|[º»¿¡][À-ÿ][º-¿]|(?<![A-Za-z])(?:[’”][À-ÿ]|[ÿ¥](?![\w ]))"
    r"|[‘’“”•–—][ŠŒŽŸ‹›‰†]|[a-z][£¥³¹¿][a-z]"
)


def decode(data: bytes) -> str:
    """From UTF-8, UTF-16, UTF-32 or, failing those, Windows-1252."""
    return _decoded(data)[0]


def decode_checked(data: bytes) -> tuple[str, int | None]:
    """The text, and the first line that seems to be in some other code page.

    A few words cannot show whether they are Chinese, Japanese, Korean or Cyrillic, so no attempt
    is made to read them.
    """
    text, guessed = _decoded(data)
    if guessed and (first := re.search(r"[^\x00-\x7f]", text)):
        start = max(first.start() - 1, 0)
        if odd := _GARBLED.search(text, start, start + _SAMPLE):
            return text, text.count("\n", 0, odd.start()) + 1
    return text, None


def _decoded(data: bytes) -> tuple[str, bool]:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return data.decode(encoding, errors="replace"), False
    head = data[:200]
    for zeros, encoding in ((head[1::2], "utf-16-le"), (head[::2], "utf-16-be")):
        if zeros.count(0) > len(head) / 4:
            return data.decode(encoding, errors="replace"), False
    try:
        return data.decode(), False
    except UnicodeDecodeError:
        pass
    if _is_utf8_with_stray_bytes(data):
        return data.decode(errors="replace"), False
    return data.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace"), True


def _is_utf8_with_stray_bytes(data: bytes) -> bool:
    """Two-byte code pages form some valid UTF-8 by chance, but seldom much, and seldom Latin."""
    start = len(data) - len(data.lstrip(_ASCII))
    others = re.findall(r"[^\x00-\x7f]", data[start : start + _SAMPLE].decode(errors="replace"))
    valid = [character for character in others if character != "\ufffd"]
    strays = len(others) - len(valid)
    latin = all(each < "\u0180" or "\u2010" <= each <= "\u2212" for each in valid)
    return bool(valid) and len(valid) >= strays * (1 if latin else 4)
