"""Between the text that was analysed and the text that the editor has now."""

import os
import re
from pathlib import Path
from typing import NamedTuple
from urllib.parse import unquote, urlsplit

from lsprotocol import types

from jscfa.editor.snapshot import MODULE, Function, Snapshot
from jscfa.editor.text import UTF16, Alignment, Span, Text, cleaned
from jscfa.extractor.errors import SkippedFile
from jscfa.extractor.patterns import relative
from jscfa.extractor.reading import read_text

_WORD = re.compile(r"[\w$#]+")
_FIRST_TOKEN = re.compile(r"[\w$#]+|.", re.S)
_OWN_NAME = re.compile(r"(?:async\s+)?(?:function\b\s*\*?\s*|(?:abstract\s+)?class\s+(?!extends\b))([\w$]+)")
_HEADING = re.compile(r"(?:@[\w$.]+(?:\([^()]*\))?\s*)*([^(){}=]*)")
"""What a method has before its parameters, and after its decorators."""
_NAME_REACH = 200


def path_of(uri: str) -> str | None:
    """The real path. None for what is no file, such as a buffer that has no name."""
    parts = urlsplit(uri)
    path = unquote(parts.path, errors="surrogateescape")
    return os.path.realpath(path) if parts.scheme == "file" and "\0" not in path else None


class Buffer(NamedTuple):
    uri: str
    version: int
    text: Text


class Documents:
    """The open buffers, by real path. Other files are as they are on disk."""

    def __init__(self) -> None:
        self.buffers: dict[str, Buffer] = {}
        self.units = UTF16
        self._views: dict[str, View] = {}

    def open(self, document: types.TextDocumentItem) -> None:
        if path := path_of(document.uri):
            self.buffers[path] = Buffer(document.uri, document.version, Text(cleaned(document.text)))

    def change(self, params: types.DidChangeTextDocumentParams) -> None:
        path = path_of(params.text_document.uri)
        if path is None or path not in self.buffers:
            return
        text = self.buffers[path].text
        for change in params.content_changes:
            start, end = 0, len(text.text)
            if isinstance(change, types.TextDocumentContentChangePartial):
                start, end = (
                    text.offset(at.line, at.character, self.units) for at in (change.range.start, change.range.end)
                )
            text = Text(text.text[:start] + cleaned(change.text) + text.text[end:])
        self.buffers[path] = Buffer(params.text_document.uri, params.text_document.version, text)

    def close(self, uri: str) -> None:
        path = path_of(uri) or ""
        self.buffers.pop(path, None)
        self._views.pop(path, None)

    def view_of(self, snapshot: Snapshot, uri: str) -> "View | None":
        path = path_of(uri)
        return self.view(snapshot, relative(path, snapshot.root)) if path else None

    def view(self, snapshot: Snapshot, file: str) -> "View | None":
        """None for a file that was not analysed, or is gone."""
        analysed, path = snapshot.text(file), os.path.normpath(os.path.join(snapshot.root, file))
        if analysed is None:
            return None
        if buffer := self.buffers.get(path):
            view = self._views.get(path)
            if view is None or view.alignment.old is not analysed or view.alignment.new is not buffer.text:
                view = self._views[path] = View(file, buffer.uri, Alignment(analysed, buffer.text), self.units)
            return view
        try:
            text = read_text(path)
        except SkippedFile:
            return None
        alignment = Alignment(analysed, analysed if text == analysed.text else Text(text))
        return View(file, Path(path).as_uri(), alignment, self.units)


class View(NamedTuple):
    """One file. Offsets and spans are those of the analysed text; positions and ranges are the editor's."""

    file: str
    uri: str
    alignment: Alignment
    units: str

    def offset(self, position: types.Position) -> int | None:
        """A cursor just after a word is on that word. None on text that was not analysed."""
        new = self.alignment.new
        offset = new.offset(position.line, position.character, self.units)
        if offset and new.text[offset : offset + 1] in ("", "\n", " ", ";", ",") and _WORD.match(new.text, offset - 1):
            offset -= 1
        return self.alignment.backward(offset)

    def range(self, span: Span) -> types.Range | None:
        moved = self.alignment.forward(span)
        return moved and self.range_now(moved)

    def range_now(self, span: Span) -> types.Range:
        start, end = (types.Position(*self.alignment.new.position(offset, self.units)) for offset in span)
        return types.Range(start, end)

    def range_or_start(self, span: Span) -> types.Range | None:
        """Its first token, if its end has changed."""
        return self.range(span) or self.range(self._first_token(span[0]))

    def name_span(self, function: Function) -> Span:
        """The function's own name, or the name that it is given just before, or else its first token."""
        text, start = self.alignment.old.text, function.span[0]
        if function.name == MODULE:
            return 0, 0
        if own := _OWN_NAME.match(text, start):
            return own.span(1)
        name = re.escape(function.name.rpartition(".")[2])
        heading = _HEADING.match(text, start, start + _NAME_REACH)
        assert heading is not None
        is_method = text.startswith("(", heading.end()) or "<" in heading[1]
        if is_method and (found := re.compile(rf"(?<![\w$#]){name}(?![\w$])").search(text, *heading.span(1))):
            return found.span()
        given = re.compile(rf"""(?<![\w$#])({name})["']?\s*(?::|(?::[^;\n]*)?=)\s*\Z""")
        found = given.search(text, max(start - _NAME_REACH, 0), start)
        return found.span(1) if found else self._first_token(start)

    def _first_token(self, start: int) -> Span:
        token = _FIRST_TOKEN.match(self.alignment.old.text, start)
        return token.span() if token else (start, start)
