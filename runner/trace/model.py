"""A trace in memory and on disk."""

import gzip
import hashlib
import json
import zlib
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from jscfa.atomic import check_writable, replacing
from jscfa.errors import JscfaError

FORMAT = "jscfa-trace"
VERSION = 1


class Place(NamedTuple):
    """A span of a file. Lines and columns start at 1, columns count UTF-16 units, and the end is exclusive."""

    file: str
    line: int
    col: int
    end_line: int
    end_col: int


# An object is the place that made it. A primitive is its type, or "string:NAME" if it served as a property name.
Value = Place | str
UNKNOWN = "unknown"


class Signature(NamedTuple):
    """What sets one activation of a function apart from another. `site` is None where no traced call made it."""

    function: Place
    site: Place | None
    receiver: Value
    arguments: tuple[Value, ...]


class Access(NamedTuple):
    """`kind` is read or write, or result for what the call at `place` gave, which has no base and no key."""

    kind: str
    place: Place
    base: Value
    key: Value
    value: Value


@dataclass
class Activation:
    """What all the activations with one signature did."""

    accesses: set[Access] = field(default_factory=set)
    calls: set[Signature] = field(default_factory=set)


@dataclass
class Trace:
    """What a run did, without order or repeats."""

    files: dict[str, str] = field(default_factory=dict)  # path -> fingerprint
    skipped: dict[str, str] = field(default_factory=dict)  # path -> why it ran without probes
    functions: dict[Place, str] = field(default_factory=dict)  # executed function -> name; modules are not listed
    edges: set[tuple[Place, Place]] = field(default_factory=set)  # (site, function)
    activations: dict[Signature, Activation] = field(default_factory=dict)
    truncated: set[str] = field(default_factory=set)  # the limits that were reached


def save(trace: Trace, path: Path) -> None:
    """Replaces `path` at once, so that a reader never sees half a trace."""
    text = json.dumps(_encode(trace), separators=(",", ":"))
    with replacing(path) as draft:
        draft.write_bytes(gzip.compress(text.encode(), compresslevel=3, mtime=0))


def check_destination(path: Path) -> None:
    """Refuses, before the run, a place where a trace cannot go or would destroy something else."""
    check_writable(path)
    if not path.is_file() or path.stat().st_size == 0:
        return
    opening = f'{{"format":"{FORMAT}"'.encode()
    with suppress(gzip.BadGzipFile, zlib.error, EOFError), gzip.open(path) as file:
        if file.read(len(opening)) == opening:
            return
    raise JscfaError(f"{path}: will not replace a file that is not a jscfa trace")


def fingerprint(text: str) -> str:
    """Identifies a version of a file by its text as the analyzer reads it, whatever its line ends."""
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()


def load(path: str | Path) -> Trace:
    """Reads what `jscfa trace` wrote."""
    try:
        document = json.loads(gzip.decompress(Path(path).read_bytes()))
        if document["format"] != FORMAT:
            raise ValueError
        if document["version"] != VERSION:
            raise JscfaError(
                f"{path}: the trace has version {document['version']!r} and this jscfa reads {VERSION}; record it again"
            )
        return _decode(document)
    except (gzip.BadGzipFile, zlib.error, EOFError, ValueError, LookupError, TypeError, AttributeError) as error:
        raise JscfaError(f"{path}: not a jscfa trace, or a damaged one") from error
    except OSError as error:
        raise JscfaError(f"{path}: cannot read the trace: {error.strerror}") from error


def _encode(trace: Trace) -> dict[str, Any]:
    terms: dict[Value | None, int] = {}
    numbers = {signature: number for number, signature in enumerate(trace.activations)}

    def refer(*items: Value | None) -> list[int]:
        return [terms.setdefault(item, len(terms)) for item in items]

    return {
        "format": FORMAT,
        "version": VERSION,
        "files": trace.files,
        "skipped": trace.skipped,
        "truncated": sorted(trace.truncated),
        "functions": [[*refer(place), name] for place, name in sorted(trace.functions.items())],
        "edges": [refer(*edge) for edge in sorted(trace.edges)],
        "activations": [
            {
                "signature": refer(signature.function, signature.site, signature.receiver, *signature.arguments),
                "accesses": [refer(*access) for access in activation.accesses],
                "calls": sorted(numbers[callee] for callee in activation.calls),
            }
            for signature, activation in trace.activations.items()
        ],
        "terms": list(terms),
    }


def _decode(document: dict[str, Any]) -> Trace:
    terms: list[Any] = [Place(*term) if isinstance(term, list) else term for term in document["terms"]]
    signatures = []
    for activation in document["activations"]:
        function, site, receiver, *arguments = (terms[number] for number in activation["signature"])
        signatures.append(Signature(function, site, receiver, tuple(arguments)))
    return Trace(
        files=dict(document["files"]),
        skipped=dict(document["skipped"]),
        truncated=set(document["truncated"]),
        functions={terms[place]: name for place, name in document["functions"]},
        edges={(terms[site], terms[function]) for site, function in document["edges"]},
        activations={
            signature: Activation(
                {Access(*[terms[number] for number in access]) for access in activation["accesses"]},
                {signatures[number] for number in activation["calls"]},
            )
            for signature, activation in zip(signatures, document["activations"], strict=True)
        },
    )
