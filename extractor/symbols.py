"""Escaping of symbols, so that any JavaScript string fits in one field of a tab-separated UTF-8 file."""

import re

_SHORT = {"\\": "\\\\", "\t": "\\t", "\n": "\\n", "\r": "\\r"}
_LONG = {escaped: character for character, escaped in _SHORT.items()}
_UNSAFE = re.compile("[\\\\\t\n\r\0\v\f\x1c-\x1e\x85\u2028\u2029\ud800-\udfff]")
_ESCAPE = re.compile(r"\\(?:[\\tnr]|u[0-9a-f]{4})")


def needs_escape(text: str) -> bool:
    return _UNSAFE.search(text) is not None


def escape(text: str) -> str:
    """Writes backslashes, tabs, line breaks, NUL and lone surrogates as a JavaScript string would."""
    return _UNSAFE.sub(lambda match: _SHORT.get(match[0]) or f"\\u{ord(match[0]):04x}", text)


def unescape(symbol: str) -> str:
    """Undoes `escape`. The result may hold lone surrogates, which UTF-8 cannot encode."""
    if "\\" not in symbol:
        return symbol
    return _ESCAPE.sub(lambda match: _LONG.get(match[0]) or chr(int(match[0][2:], 16)), symbol)
