"""The diagnostics of a file: its dead functions and its holes."""

from collections.abc import Iterator

from lsprotocol import types

from jscfa.editor.documents import View
from jscfa.editor.snapshot import Snapshot
from jscfa.wording import counted, printable

_HINT, _NOTE = types.DiagnosticSeverity.Hint, types.DiagnosticSeverity.Information


def notes(snapshot: Snapshot, view: View) -> Iterator[types.Diagnostic]:
    for function in snapshot.dead_functions(view.file):
        if place := view.range(function.span):
            message = printable(f"{function.name} is never called")
            yield types.Diagnostic(place, message, _HINT, "dead", None, "jscfa", [types.DiagnosticTag.Unnecessary])
    text = view.alignment.old
    for hole in snapshot.holes(view.file):
        start, end = hole.span
        if place := view.range_or_start((start, min(end, text.line_end(start)))):
            behind = f" {counted(hole.functions, 'function')} may lie behind it." if hole.functions else ""
            message = printable(f"{_sentence(hole.why)}{behind} {_sentence(hole.advice)}")
            yield types.Diagnostic(place, message, _NOTE, hole.kind, None, "jscfa")


def syntax_note(view: View, line: int | None) -> types.Diagnostic:
    text = view.alignment.new
    start = text.offset((line or 1) - 1, 0)
    message = "Syntax error. The answers are for the last version of this file that had none."
    return types.Diagnostic(view.range_now((start, text.line_end(start))), message, _NOTE, "syntax", None, "jscfa")


def _sentence(text: str) -> str:
    return f"{text[:1].upper()}{text[1:]}."
