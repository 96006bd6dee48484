"""The text of literals and names."""

import re

_ESCAPE = re.compile(r"\\(u\{[0-9a-fA-F]+\}|u[0-9a-fA-F]{4}|x[0-9a-fA-F]{2}|[0-3][0-7]{0,2}|[4-7][0-7]?|.)", re.DOTALL)
_SIMPLE = {"n": "\n", "t": "\t", "r": "\r", "b": "\b", "f": "\f", "v": "\v", "\n": "", "\u2028": "", "\u2029": ""}
_SURROGATE = re.compile("[\ud800-\udfff]")
MAX_SHOWN = 60


def _unescape_one(match: re.Match[str]) -> str:
    body = match[1]
    if body[0] in "01234567":
        return chr(int(body, 8))
    if len(body) == 1:
        return _SIMPLE.get(body, body)
    code = int(body[1:].strip("{}"), 16)
    return chr(code) if code <= 0x10FFFF else "\ufffd"


def unescape(text: str) -> str:
    """Decodes the escapes of a string, template or identifier."""
    if "\\" not in text:
        return text
    text = _ESCAPE.sub(_unescape_one, text)
    if _SURROGATE.search(text):
        text = text.encode("utf-16-le", "surrogatepass").decode("utf-16-le", "surrogatepass")
    return text


def shorten(source: bytes, start: int, end: int) -> str:
    """Source text on one line. If it is long, its end is kept, since that tells the links of a chain apart."""
    if end - start <= MAX_SHOWN:
        return " ".join(source[start:end].decode(errors="ignore").split())
    return "..." + " ".join(source[end - MAX_SHOWN : end].decode(errors="ignore").split()).lstrip(".")


def call_text(source: bytes, start: int, callee_end: int, end: int) -> str:
    """A call on one line, with as much of its arguments as fits."""
    if end - start <= MAX_SHOWN:
        return " ".join(source[start:end].decode(errors="ignore").split())
    cut = max(start + MAX_SHOWN, callee_end + 1)
    return shorten(source, start, min(cut, end)) + ("..." if cut < end else "")
