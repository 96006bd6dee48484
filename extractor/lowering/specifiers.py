"""Folds the specifiers of imports, to constants or to patterns with unknown parts."""

import posixpath
import re
from functools import cached_property
from itertools import islice, product
from math import prod

from jscfa.extractor.facts import WILD, WORKING_FOLDER, Import, OpenImport
from jscfa.extractor.lowering.bindings import Binding, Captured, Entry, Version
from jscfa.extractor.lowering.context import Context
from jscfa.extractor.lowering.lists import ConstantLists, origin
from jscfa.extractor.lowering.records import Request
from jscfa.extractor.lowering.values import NOTHING, Either, Leaf, Sum, Value, literal_text, plain, variable

MAX_OPTIONS = 16
_MAX_STEPS = 200
_HERE = "\0"
"""Stands for `__dirname`."""
_THIS_FILE = _HERE + "/\3"
_GLOBALS = {"__dirname": _HERE, "__filename": _THIS_FILE}
_META = {"dirname": _HERE, "filename": _THIS_FILE, "url": _THIS_FILE}
_SAME_PATH = ("module.resolve", "normalize", "fileURLToPath", "pathToFileURL", "toString")
_PART = re.compile(f"{WILD}([0-9]*){WILD}")
"""An unknown part, with the number of the value that it comes from."""


class _Definitions:
    """Where the variables of a walked file come from."""

    def __init__(self, cx: Context) -> None:
        self._cx = cx
        self.lists = ConstantLists(cx)

    @cached_property
    def loads(self) -> dict[int, tuple[Value, str]]:
        return {site: (base, key) for _, site, base, key in self._cx.drafts["load"]}

    @cached_property
    def passed(self) -> dict[int, list[Value]]:
        """For each parameter, the arguments of the calls that name its function."""
        rows, drafts = self._cx.sheet.rows, self._cx.drafts
        functions = {closure: function for _, closure, function in rows["new_function"]}
        called = {site: functions.get(origin(callee)) for _, site, callee, _ in drafts["call"]}
        parameters = {(function, index): id for function, index, id in rows["parameter"]}
        found: dict[int, list[Value]] = {}
        for site, index, value in drafts["argument"]:
            if parameter := parameters.get((called.get(site), index)):
                found.setdefault(parameter, []).append(value)
        return found


class _Folder:
    """Gives the texts that a value may have."""

    def __init__(self, cx: Context, definitions: _Definitions, through_calls: bool = False) -> None:
        self.cx = cx
        self.definitions = definitions
        self.through_calls = through_calls
        self.steps = 0
        self.open: set[Binding | int] = set()
        self.parts: list[Value] = []

    def fold(self, value: Value) -> list[str]:
        self.steps += 1
        value = plain(value)
        found = self._fold(value) if self.steps <= _MAX_STEPS else []
        if not found:
            self.parts.append(value)
        return list(dict.fromkeys(found)) or [f"{WILD}{len(self.parts) - 1}{WILD}"]

    def _fold(self, value: Value) -> list[str]:
        if (text := literal_text(value)) is not None:
            return [text]
        if isinstance(value, Leaf):
            return [_GLOBALS[value.detail]] if value.relation == "read_global" and value.detail in _GLOBALS else []
        if isinstance(value, Sum):
            return ["".join(pieces) for pieces in self._combinations([value.left, value.right])]
        if isinstance(value, Either):
            return self._any(value.options)
        if isinstance(value, Version) and not value.binding.is_shared:
            return self.fold(value.value)
        if isinstance(value, Version | Entry | Captured):
            return self._once(value.binding, [write.value for write in value.binding.writes])
        return self._instruction(value) if isinstance(value, int) else []

    def _instruction(self, id: int) -> list[str]:
        if id in self.cx.path_calls:
            name, arguments = self.cx.path_calls[id]
            return [_apply(name, pieces) for pieces in self._combinations(arguments)]
        base, key = self.definitions.loads.get(id, (NOTHING, ""))
        if key in _META and isinstance(base, Leaf) and base.detail == "import.meta":
            return [_META[key]]
        if key in ("href", "pathname") and origin(base) in self.cx.path_calls:
            return self.fold(base)
        if self.through_calls and id in self.definitions.passed:
            return self._once(id, self.definitions.passed[id])
        return self._any(self.definitions.lists.candidates(id))

    def _once(self, source: Binding | int, values: list[Value]) -> list[str]:
        if source in self.open:
            return []
        self.open.add(source)
        found = self._any(values)
        self.open.remove(source)
        return found

    def _any(self, values: list[Value]) -> list[str]:
        return [text for value in values if value != NOTHING for text in self.fold(value)]

    def _combinations(self, values: list[Value]) -> list[tuple[str, ...]]:
        options = [self.fold(value) for value in values]
        found = list(islice(product(*options), MAX_OPTIONS))
        return [*found, (WILD * 2,)] if prod(map(len, options)) > MAX_OPTIONS else found


def _apply(name: str, pieces: tuple[str, ...]) -> str:
    unknown = WILD * 2
    if name == "cwd":
        return WORKING_FOLDER
    if not pieces:
        return unknown
    first = pieces[0]
    if name in _SAME_PATH:
        return first if len(pieces) == 1 else unknown
    if name == "dirname":
        return first.removesuffix(_THIS_FILE[1:]) if first.endswith(_THIS_FILE[1:]) else first + "/.."
    if name == "URL":
        is_beside = pieces[1:] == (_THIS_FILE,) and not first.startswith("/") and ":" not in first
        return f"{_HERE}/{first}" if is_beside else unknown
    if name == "resolve" and any(piece.startswith(("/", _HERE)) for piece in pieces[1:]):
        return unknown
    if first.startswith((_HERE, WORKING_FOLDER)):
        return "/".join(pieces)
    return "/".join((WORKING_FOLDER, *pieces)) if name == "resolve" and first[:1] not in ("/", WILD) else unknown


def _pattern(text: str) -> str:
    """A specifier, with one `WILD` for each unknown part."""
    text = _PART.sub(WILD, text)
    if _HERE in text[1:] or WORKING_FOLDER in text[1:] or "\3" in text:
        return WILD
    if not text.startswith((_HERE, WORKING_FOLDER)):
        return text
    if text[1:2] not in ("", "/", WILD):
        return WILD
    path = posixpath.normpath("./" + text[1:])
    path = path if path.split("/")[0] in (".", "..") else "./" + path
    return text[0] * text.startswith(WORKING_FOLDER) + path + "/" * text.endswith("/")


def _is_constant(pattern: str) -> bool:
    return WILD not in pattern and not pattern.startswith(WORKING_FOLDER)


def fold_imports(cx: Context) -> tuple[list[Import], list[OpenImport]]:
    imports, open_imports = [], list(cx.listings)
    definitions = _Definitions(cx)
    rows = cx.sheet.rows["import"]
    known_sites = {site for _, site, _ in rows}
    for request in cx.requests:
        scope, site, value, mode, tentative, is_statement = request
        if isinstance(value, str):
            imports.append(Import(site, value, mode, tentative, is_statement))
            continue
        constants, others = _fold_request(cx, definitions, request)
        imports += [Import(site, specifier, mode, tentative) for specifier in constants]
        others = [other for other in others if other.is_bounded or not tentative]
        open_imports += others
        if (constants or others) and site not in known_sites:
            rows.append((scope, site, mode))
    return imports, open_imports


def _fold_request(cx: Context, definitions: _Definitions, request: Request) -> tuple[list[str], list[OpenImport]]:
    assert not isinstance(request.specifier, str)
    folder = _Folder(cx, definitions)
    patterns: dict[str, list[Value]] = {}
    for text in folder.fold(request.specifier):
        numbers = _PART.findall(text)
        is_single = len(numbers) == 1 and numbers[0] and int(numbers[0]) < len(folder.parts)
        patterns.setdefault(_pattern(text), []).append(folder.parts[int(numbers[0])] if is_single else NOTHING)
    if not request.tentative and any(pattern.startswith(WILD) for pattern in patterns):
        # The rules follow names of files through calls. Names of packages and folders have to be known before.
        is_followed = any(patterns.get(WILD, ()))
        for pattern in map(_pattern, _Folder(cx, definitions, through_calls=True).fold(request.specifier)):
            if not pattern.startswith(WILD) and not (is_followed and _is_constant(pattern) and pattern[:1] == "."):
                patterns.setdefault(pattern, [NOTHING])
    others = [
        OpenImport(request.site, "name", pattern, request.mode, _watched(cx, part) if not request.tentative else 0)
        for pattern, parts in patterns.items()
        for part in dict.fromkeys(parts)
        if not _is_constant(pattern)
    ]
    return list(filter(_is_constant, patterns)), others


def _watched(cx: Context, part: Value) -> int:
    """A copy that no region takes, so that it is in the frames of its own function."""
    source = variable(part)
    if not source:
        return 0
    sheet = cx.sheet
    owner = sheet.owners[source]
    copy = sheet.new_id(sheet.span(source), owner)
    sheet.rows["assign"].append((owner, copy, source))
    return copy
