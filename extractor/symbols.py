"""Escaping of symbols, so that any JavaScript string fits in one field of a tab-separated UTF-8 file."""

import re

_MARK = "\ufdd0"
"""A noncharacter. Until a name is escaped, it and the digit after it stand for "@" or for the mark itself."""
_AT, _OWN_MARK = _MARK + "1", _MARK + "0"
_SHORT = {"\\": "\\\\", "\t": "\\t", "\n": "\\n", "\r": "\\r"}
_LONG = {escaped: character for character, escaped in _SHORT.items()}
_UNSAFE = re.compile("[\\\\\t\n\r\0\v\f\x1c-\x1e\x85\u2028\u2029\ud800-\udfff]")
_ESCAPE = re.compile(r"\\(?:[\\tnr]|u[0-9a-f]{4})")


def as_name(text: str) -> str:
    """A string of the source, set apart from the keys of the rules, which start with "@".

    Every "@" is marked, so that two names joined are the name of their joined texts.
    """
    return text if "@" not in text and _MARK not in text else text.replace(_MARK, _OWN_MARK).replace("@", _AT)


def as_written(name: str) -> str:
    """Undoes `as_name`."""
    return name.replace(_AT, "@").replace(_OWN_MARK, _MARK) if _MARK in name else name


def escape_name(name: str) -> str:
    """`escape` for a symbol that may come from `as_name`."""
    return escape(name).replace(_AT, "\\u0040").replace(_OWN_MARK, _MARK)


def needs_escape(text: str) -> bool:
    return _MARK in text or _UNSAFE.search(text) is not None


def escape(text: str) -> str:
    """Writes backslashes, tabs, line breaks, NUL and lone surrogates as a JavaScript string would."""
    return _UNSAFE.sub(lambda match: _SHORT.get(match[0]) or f"\\u{ord(match[0]):04x}", text)


def unescape(symbol: str) -> str:
    """Undoes `escape`. The result may hold lone surrogates, which UTF-8 cannot encode."""
    if "\\" not in symbol:
        return symbol
    return _ESCAPE.sub(lambda match: _LONG.get(match[0]) or chr(int(match[0][2:], 16)), symbol)
