"""What to say of the expression or function under a cursor."""

import json
import re

from lsprotocol import types

from jscfa.editor.documents import View
from jscfa.editor.expressions import Expression, Held, expression_at
from jscfa.editor.navigation import function_named_at
from jscfa.editor.snapshot import Function, Snapshot
from jscfa.results.places import excerpt
from jscfa.wording import counted, printable

_MOST_SHOWN = 12
_LONGEST_LINE = 160
_TYPES = {"instance": "object", "prototype": "object", "native": "built-in", "external": "unknown"}
"""For the kinds of value that are not named after their type."""
_UNSEEN = {
    "dead": "No value: this code never runs.",
    "possible": "No value is known: no call is seen to lead here, though one may.",
    "live": "No value is known.",
}
_WITHOUT_CONSTANTS = "Booleans, null, undefined and most constants need --values."
_STALE = "From before the latest edit."


def hover(snapshot: Snapshot, view: View, offset: int, is_stale: bool, as_markdown: bool) -> types.Hover | None:
    expression = expression_at(snapshot, view.file, offset)
    function = function_named_at(snapshot, view, offset)
    # The first token of `x => x` stands in for its name, but is a parameter.
    if function and (expression is None or view.name_span(function)[0] != function.span[0]):
        span, lines = view.name_span(function), _of_function(snapshot, function)
    elif expression and snapshot.has_values_of(view.file):
        span, lines = expression.span, _of_expression(snapshot, view, expression)
    else:
        return None
    if not view.alignment.is_intact(span):
        return None
    lines += filter(None, [snapshot.partial_warning, _STALE * is_stale])
    return types.Hover(_content(lines, as_markdown), view.range(span))


def _of_function(snapshot: Snapshot, function: Function) -> list[str]:
    query = f"SELECT signature FROM signatures WHERE function_id = {function.id}"
    signatures = snapshot.rows(query) if snapshot.has_constants and function.liveness == "live" else []
    [(sites,)] = snapshot.rows(f"SELECT count(DISTINCT site_id) FROM calls WHERE callee_id = {function.id}")
    about = f"live, called at {counted(sites, 'place')}" if function.liveness == "live" else function.liveness
    return [f"function {signatures[0][0] if signatures else function.name}", about]


def _of_expression(snapshot: Snapshot, view: View, expression: Expression) -> list[str]:
    text, values = view.alignment.old, expression.values
    code = excerpt(text.text, *text.place(expression.span[0]), *text.place(expression.span[1]))
    kinds = dict.fromkeys(_TYPES.get(value.type, value.type) for value in values)
    lines = [f"{code}: {' | '.join(kinds)}" if values else code, *_listed(list(map(_described, values)))]
    if not values:
        lines.append(_UNSEEN[snapshot.function_around(view.file, expression.span[0]).liveness])
    if expression.is_call:
        sites = snapshot.sites_around(view.file, expression.span[1] - 1)
        calls = snapshot.calls_at(sites)
        targets = dict.fromkeys([*(call.function.name for call in calls), *snapshot.outside_calls_at(sites)])
        lines += ["It may call:", *_listed(list(targets))] if targets else []
    return lines if snapshot.has_constants else [*lines, _WITHOUT_CONSTANTS]


def _described(value: Held) -> str:
    if value.text is None:
        return "a value from outside" if value.type == "unknown" else f"any {value.type}"
    if value.type == "string":
        return json.dumps(value.text, ensure_ascii=False)
    if value.type in ("number", "bigint", "boolean", "null", "undefined"):
        return value.text
    return f"{value.type} {value.text}" + (f" at {value.file}:{value.line}" if value.file else "")


def _listed(items: list[str]) -> list[str]:
    more = [f"and {len(items) - _MOST_SHOWN:,} more"] * (len(items) > _MOST_SHOWN)
    return [f"  {item}" for item in (*items[:_MOST_SHOWN], *more)]


def _content(lines: list[str], as_markdown: bool) -> types.MarkupContent:
    """All stands in one block of code, with a fence that nothing in it can close."""
    text = "\n".join(printable(line[:_LONGEST_LINE]) + "…" * (len(line) > _LONGEST_LINE) for line in lines)
    if not as_markdown:
        return types.MarkupContent(types.MarkupKind.PlainText, text)
    fence = "`" * max(3, 1 + max(map(len, re.findall("`+", text)), default=0))
    return types.MarkupContent(types.MarkupKind.Markdown, f"{fence}text\n{text}\n{fence}")
