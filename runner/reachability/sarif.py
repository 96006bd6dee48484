"""Findings as SARIF 2.1.0, which code-scanning services and editors read."""

import hashlib
import json
import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import quote

from jscfa import __version__
from jscfa.atomic import replacing
from jscfa.reachability.doubt import Verdict
from jscfa.reachability.paths import Step
from jscfa.reachability.spots import Spot, Spots
from jscfa.reachability.unused import Unused
from jscfa.results.reader import Database

Json = dict[str, Any]

_DEAD = "No call from an entry leads to it, and no place where the analysis lost track could."
_DOUBTFUL = "No call from an entry leads to it, but a hole could: a place where the analysis lost track or merged."
_REMOVE = "Remove it, unless something that was not analysed uses it. In that case, analyse that code too."
_LOOK = "Read the code at the hole. If it cannot lead here, this is dead. The table `holes` says how to close it."
_RULES = {
    "reachable-target": (
        "A chain of calls leads to the target.",
        "Each step is a call that the analysis found. Calls carry no contexts, so no run may take the whole chain.",
        "Follow the code flow from its start, and check what can get to the last call. `jscfa why` explains a step.",
    ),
    "unused-function": ("No entry reaches this function.", _DEAD, _REMOVE),
    "unused-file": ("No entry reaches a function of this file.", _DEAD, _REMOVE),
    "unused-package": ("No entry reaches a function of this package.", _DEAD, _REMOVE),
    "possible-target": ("No chain of calls leads to the target, but it may run.", _DOUBTFUL, _LOOK),
    "possible-function": ("No entry reaches this function, but it may run.", _DOUBTFUL, _LOOK),
    "possible-file": ("No entry reaches a function of this file, but it may be used.", _DOUBTFUL, _LOOK),
    "possible-package": ("No entry reaches a function of this package, but it may be used.", _DOUBTFUL, _LOOK),
}


class Finding(NamedTuple):
    rule: str
    subject: str
    """What tells it from another finding in the same place."""
    message: str
    spot: Spot | None
    flow: Sequence[tuple[Spot, str]] = ()
    related: Sequence[tuple[Spot, str]] = ()


def chain_result(chain: Sequence[Step]) -> Finding:
    """Placed at the last call, with the whole chain as a code flow."""
    first, last = chain[0], chain[-1]
    flow = [
        (Spot(step.file, step.line, step.col, "call", step.callee), f"{step.caller} calls {step.callee}")
        if step.caller
        else (Spot(step.file, step.line, step.col, "function", step.callee), f"{step.callee} starts")
        for step in chain
    ]
    message = f"{last.callee} can be reached from {first.callee} in {first.file}."
    return Finding("reachable-target", f"{last.caller} {last.callee}", message, flow[-1][0], flow)


def doubt_result(target: str, verdict: Verdict) -> Finding:
    """Placed at the hole, if there is one."""
    spot = Spot(*verdict.place, "hole") if verdict.place else None
    return Finding("possible-target", target, f"No chain to {target}. {verdict.text}.", spot)


def unused_result(unused: Unused) -> Finding:
    related = []
    if unused.hole_file and unused.hole_line and unused.hole_col:
        hole = Spot(unused.hole_file, unused.hole_line, unused.hole_col, "hole")
        related.append((hole, f"A hole of the kind {unused.hole_kind} may lead to it."))
    rule = f"{'possible' if unused.liveness == 'possible' else 'unused'}-{unused.kind}"
    spot = Spot(unused.file, unused.line, unused.col, "function", unused.name)
    return Finding(rule, unused.name, f"The {unused.kind} {unused.name} {unused.reason}.", spot, related=related)


def path_category(target: str, source: str | None) -> str:
    """A service closes the alerts that an upload lacks, within its category. So each question needs its own."""
    words = ["path", target] if source is None else ["path", target, "from", source]
    return "/".join(quote(word, safe=":@", errors="backslashreplace") for word in words)


def run(
    category: str,
    labels: Mapping[str, str],
    findings: Sequence[Finding] | None,
    problem: str | None,
    warning: str | None = None,
    database: Database | None = None,
) -> Json:
    """The run of one analysis. Without `findings` it says that nothing is known, which is not that nothing is there."""
    rules = list(map(_rule, sorted({finding.rule for finding in findings or ()})))
    invocation: Json = {"executionSuccessful": problem is None}
    notes = {"error": problem, "warning": warning}
    if notifications := [{"level": level, "message": _message(text)} for level, text in notes.items() if text]:
        invocation["toolExecutionNotifications"] = notifications
    return {
        "tool": {"driver": {"name": "jscfa", "version": __version__, "rules": rules}},
        "automationDetails": {"id": "/".join(["jscfa", category, *labels.values(), ""])},
        "columnKind": "utf16CodeUnits",
        "invocations": [invocation],
        "properties": dict(labels),
    } | ({} if findings is None or database is None else {"results": _results(findings, Spots(database))})


def write(path: Path, runs: Iterable[Json]) -> None:
    schema = "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json"
    with replacing(path) as draft:
        draft.write_text(json.dumps({"$schema": schema, "version": "2.1.0", "runs": list(runs)}, indent=1) + "\n")


def _level(rule: str) -> str:
    return "warning" if rule.endswith("-target") else "note"


def _rule(rule: str) -> Json:
    summary, meaning, advice = _RULES[rule]
    return {
        "id": rule,
        "name": rule.title().replace("-", ""),
        "shortDescription": {"text": summary},
        "fullDescription": {"text": f"{summary} {meaning}"},
        "help": {"text": advice},
        "defaultConfiguration": {"level": _level(rule)},
    }


def _results(findings: Sequence[Finding], spots: Spots) -> list[Json]:
    def locations(notes: Sequence[tuple[Spot, str]]) -> list[Json]:
        return [_location(spot, spots) | {"message": _message(text)} for spot, text in notes]

    # GitHub refuses a result without a place.
    placed = [finding._replace(spot=finding.spot or spots.first_entry) for finding in findings]
    spots.expect(spot for each in placed for spot in (each.spot, *(step for step, _ in each.flow)) if spot)
    results = []
    for finding, fingerprint in zip(placed, _fingerprints(placed, spots), strict=True):
        result: Json = {
            "ruleId": finding.rule,
            "level": _level(finding.rule),
            "message": _message(finding.message),
            "locations": [_location(finding.spot, spots)] if finding.spot else [],
            "partialFingerprints": {"primaryLocationLineHash": fingerprint},
        }
        if finding.flow:
            steps = [{"location": location} for location in locations(finding.flow)]
            result["codeFlows"] = [{"threadFlows": [{"locations": steps}]}]
        if finding.related:
            result["relatedLocations"] = locations(finding.related)
        results.append(result)
    return results


def _fingerprints(findings: Sequence[Finding], spots: Spots) -> list[str]:
    """They stay when code moves or is indented anew. Findings that look alike are numbered from the top of the file."""
    fingerprints = [""] * len(findings)
    seen = Counter[str]()
    for index, (rule, subject, _, spot, *_) in sorted(enumerate(findings), key=lambda each: each[1].spot or ()):
        identity = rule, subject, spot and spot.file, spot and "".join(spots.text(spot).split())
        digest = hashlib.sha256(ascii(identity).encode()).hexdigest()[:16]
        seen[digest] += 1
        fingerprints[index] = f"{digest}:{seen[digest]}"
    return fingerprints


def _location(spot: Spot, spots: Spots) -> Json:
    artifact = {"uri": quote(spot.file, safe="/@"), "uriBaseId": "%SRCROOT%"}
    region = dict(zip(("startLine", "startColumn", "endLine", "endColumn"), spots.span(spot), strict=True))
    return {"physicalLocation": {"artifactLocation": artifact, "region": region}}


def _message(text: str) -> Json:
    """SARIF reads braces as placeholders, and brackets as links."""
    return {"text": re.sub(r"[\\\[\]]", r"\\\g<0>", text).replace("{", "{{").replace("}", "}}")}
