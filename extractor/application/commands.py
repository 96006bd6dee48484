"""The files that a command line may run."""

import os
import re
from collections.abc import Iterator
from typing import NamedTuple

from jscfa.extractor.application.conventions import customs
from jscfa.extractor.application.layout import Layout, is_glob
from jscfa.extractor.file_types import is_source
from jscfa.extractor.resolution.file_system import join

_SEPARATOR = re.compile(r"&&|\|\||[;\n]|\s[|&]\s")
_WORD = re.compile(r"""(?:\$\{[^}]*\}|\{[^{}\s]*\}|(?<=/)\[[^\]\s]*\]|[^\s"'`=,\[\]<>\\])+""")
_PLACEHOLDER = re.compile(r"\A(?:\$\{[^}]*\}|\$\w+|%\w+%)/")


class Run(NamedTuple):
    path: str
    sort: str
    """The table of `customs.toml` that has the command which is given the file, or else empty."""


def words(text: str) -> list[str]:
    return [_PLACEHOLDER.sub("", word) for word in _WORD.findall(text.replace("<rootDir>/", ""))]


def files_run(layout: Layout, line: str, folders: list[str]) -> Iterator[Run]:
    """`folders` are where the command may run, the likeliest first."""
    commands = customs()["commands"]
    for command in _SEPARATOR.split(line):
        sort, expects_script = "", False
        given = words(command)
        for before, word in zip(["", *given], given, strict=False):
            name = os.path.basename(word)
            named = [each for each in ("runners", "bundlers", "testers", "readers") if name in commands[each]]
            if named or word == "--test":
                sort, expects_script = named[0] if named else "testers", named == ["runners"]
            elif before == "cd":
                folders = [*(join(folder, word) for folder in folders[-2:]), *folders[-2:]]
            elif sort != "readers" and not word.startswith("-"):
                is_setting = before in ("-c", "--config")
                for folder in folders:
                    found = layout.named(word, folder, expects_script and before not in ("--watch", "-w", "--ignore"))
                    if not found and (sort == "testers" or (sort == "bundlers" and is_glob(word))):
                        found = layout.globbed(word, folder)
                    yield from (Run(path, "" if is_setting else sort) for path in found)
                    if found:
                        expects_script = expects_script and before.startswith("-")
                        break
                else:
                    # The command may run in a container, where the files lie elsewhere.
                    moved = layout.ending(word) if expects_script and is_source(word) else []
                    yield from (
                        Run(path, sort) for path in moved if len(moved) == 1 and path.endswith(word.lstrip("."))
                    )
