import os
import random

import pytest
from extractor.projects import calls, extracted, file, imports, link, messages

from jscfa.extractor import nesting, reading

SOURCE = "#!/usr/bin/env node\nfunction café() {} // “€”\ncafé('é\t\"');\nrequire('p'); require('~/b')\n"
PROJECT = {
    "a.js": SOURCE,
    "src/b.js": "",
    "tsconfig.json": '{\n// é\n"compilerOptions": {"paths": {"~/*": ["./src/*"],},},\n}',
    "node_modules/p/package.json": '{"name": "p",\n"main": "é.js"}',
    "node_modules/p/é.js": "",
}
SAVED = {
    **{name: lambda text, name=name: text.encode(name) for name in ("utf-8-sig", "utf-16", "utf-32", "cp1252")},
    **{name: lambda text, name=name: text.encode(name) for name in ("utf-16-le", "utf-16-be")},
    "utf-16-be marked": lambda text: f"\ufeff{text}".encode("utf-16-be"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "ctrl-z": lambda text: f"{text}\x1a".encode(),
}


@pytest.mark.parametrize("form", SAVED)
def test_every_way_of_saving_gives_the_clean_result(tmp_path, form):
    clean = extracted(tmp_path / "clean", PROJECT, "a.js")
    other = extracted(tmp_path / "other", {name: SAVED[form](text) for name, text in PROJECT.items()}, "a.js")
    assert imports(other, "a.js") == ["node_modules/p/é.js", "src/b.js"]
    assert other == clean


def test_a_stray_byte_leaves_the_rest_of_utf_8_alone():
    assert reading.decode("é() // ".encode() + b"\xe9") == "é() // é"


def test_control_characters_in_a_string_are_not_binary(tmp_path):
    program = extracted(tmp_path, {"a.js": "const controls = 'a\0b\x01c\x02';\nmodule.exports = f(controls)"})
    assert [text for *_, text in calls(file(program, "a.js"))] == ["f(controls)"]


def test_what_cannot_be_source_is_skipped_with_a_reason(tmp_path):
    os.mkfifo(tmp_path / "pipe.js")
    with open(tmp_path / "huge.js", "wb") as huge:
        huge.truncate(reading.MAX_FILE_BYTES + 1)
    files = {
        "a.js": "require('./video.ts')",
        "video.ts": random.Random(1).randbytes(20_000),
        "loop.js": link("loop.js"),
        "gone.js": link("nowhere.js"),
        "sub/up": link(".."),
    }
    program = extracted(tmp_path, files)
    assert {each.path: each.diagnostics[0].message for each in program.files if each.status == "skipped"} == {
        "gone.js": "skipped: cannot be read: No such file or directory",
        "huge.js": "skipped: larger than the limit of 64 MB",
        "loop.js": "skipped: cannot be read: Too many levels of symbolic links",
        "pipe.js": "skipped: not a regular file",
        "sub/up": "skipped: a symbolic link to a folder that holds it",
        "video.ts": "skipped: a binary file",
    }
    assert imports(program, "a.js") == ["outside:./video.ts"]


def test_a_broken_manifest_is_reported_and_ignored(tmp_path):
    program = extracted(tmp_path, {"a.js": "require('./p')", "p/package.json": "{main", "p/index.js": ""}, "a.js")
    assert imports(program, "a.js") == ["p/index.js"]
    assert messages(file(program, "p/package.json"))[0][1].startswith("skipped: not valid JSON")


@pytest.mark.parametrize(
    ("source", "count"),
    [
        ("x = " + " + ".join(["f()"] * 10_000), 10_000),
        (" else ".join(["if (a) f();"] * 3_000), 3_000),
        ("x = " + "[" * 10_000 + "f()" + "]" * 10_000, 1),
    ],
    ids=["sum", "else-if", "arrays"],
)
def test_long_chains_work(tmp_path, source, count):
    (only,) = extracted(tmp_path, {"a.js": source}).files
    assert (only.status, len(only.facts.calls)) == ("ok", count)


def test_nesting_past_the_limit_is_skipped(tmp_path):
    depth = nesting.MAX_NESTING + 1
    program = extracted(tmp_path, {"a.js": "", "deep.js": "x = " + "[" * depth + "]" * depth})
    assert messages(file(program, "deep.js")) == [(None, "skipped: nested deeper than the limit of 50,000 levels")]
