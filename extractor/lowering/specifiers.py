"""Folds the specifiers of imports from constants."""

import posixpath
from itertools import islice, product
from math import prod

from jscfa.extractor.facts import Import
from jscfa.extractor.lowering.bindings import Binding, Captured, Entry, Version
from jscfa.extractor.lowering.context import Context
from jscfa.extractor.lowering.lists import ConstantLists
from jscfa.extractor.lowering.values import NOTHING, Either, Leaf, Sum, Value, literal_text

MAX_OPTIONS = 16
_MAX_STEPS = 200
_HERE = "\0"
"""Stands for `__dirname`."""
_UNKNOWN = "\1"


class _Folder:
    """Gives the texts that a value may have. An unknown one holds `_UNKNOWN`."""

    def __init__(self, cx: Context, lists: ConstantLists) -> None:
        self.cx = cx
        self.lists = lists
        self.steps = 0
        self.open: set[Binding] = set()

    def fold(self, value: Value) -> list[str]:
        self.steps += 1
        if self.steps > _MAX_STEPS:
            return [_UNKNOWN]
        if (text := literal_text(value)) is not None:
            return [text]
        if isinstance(value, Leaf) and value.relation == "read_global" and value.detail == "__dirname":
            return [_HERE]
        if isinstance(value, Sum):
            return ["".join(pieces) for pieces in self._combinations([value.left, value.right])]
        if isinstance(value, Either):
            return self._any(value.options)
        if isinstance(value, Version) and not value.binding.is_shared:
            return self.fold(value.value)
        if isinstance(value, Version | Entry | Captured) and value.binding not in self.open:
            self.open.add(value.binding)
            found = self._any([write.value for write in value.binding.writes])
            self.open.remove(value.binding)
            return found
        if isinstance(value, int) and value in self.cx.path_calls:
            name, arguments = self.cx.path_calls[value]
            return [_apply(name, pieces) for pieces in self._combinations(arguments)]
        if isinstance(value, int):
            return self._any(self.lists.candidates(value))
        return [_UNKNOWN]

    def _any(self, values: list[Value]) -> list[str]:
        found = [text for value in values if value != NOTHING for text in self.fold(value)]
        return list(dict.fromkeys(found)) or [_UNKNOWN]

    def _combinations(self, values: list[Value]) -> list[tuple[str, ...]]:
        options = [self.fold(value) for value in values]
        found = list(islice(product(*options), MAX_OPTIONS))
        return [*found, (_UNKNOWN,)] if prod(map(len, options)) > MAX_OPTIONS else found


def _apply(name: str, pieces: tuple[str, ...]) -> str:
    if name == "require.resolve" and len(pieces) == 1:
        return pieces[0]
    if name not in ("join", "resolve") or not pieces or not pieces[0].startswith(_HERE):
        return _UNKNOWN
    if name == "resolve" and any(piece.startswith(("/", _HERE)) for piece in pieces[1:]):
        return _UNKNOWN
    return "/".join(pieces)


def _specifier(text: str) -> str | None:
    if _UNKNOWN in text or _HERE in text[1:]:
        return None
    if not text.startswith(_HERE):
        return text
    if text[1:2] not in ("", "/"):
        return None
    path = posixpath.normpath("." + text[1:])
    path = path if path.split("/")[0] in (".", "..") else "./" + path
    return path + "/" if text.endswith("/") else path


def fold_imports(cx: Context) -> list[Import]:
    """Also warns of the specifiers that are not constant."""
    imports = []
    lists = ConstantLists(cx)
    rows = cx.sheet.rows["import"]
    known_sites = {site for _, site, _ in rows}
    for scope, site, value, mode, tentative, is_statement in cx.requests:
        texts = [value] if isinstance(value, str) else _Folder(cx, lists).fold(value)
        specifiers = dict.fromkeys(map(_specifier, texts))
        found = [Import(site, each, mode, tentative, is_statement) for each in specifiers if each is not None]
        imports += found
        if found and site not in known_sites:
            rows.append((scope, site, mode))
        if None in specifiers and not tentative:
            message = f"the module that this `{mode}` loads is not analysed, as its name is not a constant"
            cx.warnings.append((cx.sheet.span(site)[0], message))
    return imports
