"""Findings as SARIF 2.1.0, which code-scanning services and editors read."""

import json
import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any
from urllib.parse import quote

from jscfa import __version__
from jscfa.atomic import replacing
from jscfa.reachability.doubt import Verdict
from jscfa.reachability.paths import Step
from jscfa.reachability.unused import Unused

Json = dict[str, Any]

_RULES = {
    "reachable-target": "A chain of calls leads to the target.",
    "unused-function": "No entry reaches this function.",
    "unused-file": "No entry reaches a function of this file.",
    "unused-package": "No entry reaches a function of this package.",
    "possible-target": "No chain of calls leads to the target, but it may run.",
    "possible-function": "No entry reaches this function, but it may run.",
    "possible-file": "No entry reaches a function of this file, but it may be used.",
    "possible-package": "No entry reaches a function of this package, but it may be used.",
}


def chain_result(chain: Sequence[Step]) -> Json:
    """Placed at the last call, with the whole chain as a code flow."""
    first, last = chain[0], chain[-1]
    flow = [
        {
            "location": _location(step.file, step.line, step.col)
            | {"message": _message(f"{step.caller} calls {step.callee}" if step.caller else f"{step.callee} starts")}
        }
        for step in chain
    ]
    return {
        "ruleId": "reachable-target",
        "level": "warning",
        "message": _message(f"{last.callee} can be reached from {first.callee} in {first.file}."),
        "locations": [_location(last.file, last.line, last.col)],
        "codeFlows": [{"threadFlows": [{"locations": flow}]}],
    }


def doubt_result(target: str, verdict: Verdict) -> Json:
    """Placed at the hole, if there is one."""
    return {
        "ruleId": "possible-target",
        "level": "warning",
        "message": _message(f"No chain to {target}. {verdict.text}."),
        "locations": [_location(*verdict.place)] if verdict.place else [],
    }


def unused_result(unused: Unused) -> Json:
    result: Json = {
        "ruleId": f"{'possible' if unused.liveness == 'possible' else 'unused'}-{unused.kind}",
        "level": "note",
        "message": _message(f"The {unused.kind} {unused.name} {unused.reason}."),
        "locations": [_location(unused.file, unused.line, unused.col)],
    }
    if unused.hole_file and unused.hole_line and unused.hole_col:
        about = {"message": _message(f"A hole of the kind {unused.hole_kind} may lead to it.")}
        result["relatedLocations"] = [_location(unused.hole_file, unused.hole_line, unused.hole_col) | about]
    return result


def run(
    command: str,
    labels: Mapping[str, str],
    results: Sequence[Json] | None,
    problem: str | None,
    warning: str | None = None,
) -> Json:
    """The run of one analysis. Without `results` it says that nothing is known, which is not that nothing is there."""
    used = sorted({result["ruleId"] for result in results or ()})
    rules = [{"id": rule, "shortDescription": {"text": _RULES[rule]}} for rule in used]
    invocation: Json = {"executionSuccessful": problem is None}
    notes = {"error": problem, "warning": warning}
    if notifications := [{"level": level, "message": _message(text)} for level, text in notes.items() if text]:
        invocation["toolExecutionNotifications"] = notifications
    return {
        "tool": {"driver": {"name": "jscfa", "version": __version__, "rules": rules}},
        "automationDetails": {"id": "/".join(["jscfa", command, *labels.values(), ""])},
        "columnKind": "utf16CodeUnits",
        "invocations": [invocation],
        "properties": dict(labels),
    } | ({} if results is None else {"results": list(results)})


def write(path: Path, runs: Iterable[Json]) -> None:
    schema = "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json"
    with replacing(path) as draft:
        draft.write_text(json.dumps({"$schema": schema, "version": "2.1.0", "runs": list(runs)}, indent=1) + "\n")


def _location(file: str, line: int, col: int) -> Json:
    artifact = {"uri": quote(file, safe="/@"), "uriBaseId": "%SRCROOT%"}
    return {"physicalLocation": {"artifactLocation": artifact, "region": {"startLine": line, "startColumn": col}}}


def _message(text: str) -> Json:
    """SARIF reads braces as placeholders, and brackets as links."""
    return {"text": re.sub(r"[\\\[\]]", r"\\\g<0>", text).replace("{", "{{").replace("}", "}}")}
