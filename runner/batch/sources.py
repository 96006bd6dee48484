"""What a user's name for a repository stands for."""

import os
import re
from pathlib import Path
from typing import Literal, NamedTuple

from jscfa.errors import JscfaError
from jscfa.extractor.errors import SkippedFile
from jscfa.extractor.reading import decode

_ARCHIVE = re.compile(r"\.(tgz|tar\.gz|tar)$", re.I)
_URL = re.compile(r"[a-z][a-z0-9+.-]*://", re.I)
_SCP_LIKE = re.compile(r"\w[\w.-]*@\w[\w.-]*:")
_CREDENTIALS = re.compile(r"(?<=://)[^/\s]*:[^/\s]*@|(?<=http://)[^/\s]*@|(?<=https://)[^/\s]*@")

MAX_BYTES = 1 << 30
MAX_FILES = 200_000


class Source(NamedTuple):
    name: str
    """The value of the column `repo`."""
    kind: Literal["path", "git", "download"]
    """A path may be a folder or a tarball. The machine that does the work looks."""
    location: str


def parse_source(text: str) -> Source:
    if _URL.match(text) or (_SCP_LIKE.match(text) and not os.path.lexists(text)):
        is_archive = text.lower().startswith(("http://", "https://")) and _ARCHIVE.search(re.split("[?#]", text)[0])
        return Source(without_credentials(text), "download" if is_archive else "git", text.removeprefix("git+"))
    name = os.path.normpath(text).encode(errors="backslashreplace").decode()
    return Source(name, "path", os.path.abspath(text))


def without_credentials(text: str) -> str:
    return _CREDENTIALS.sub("", text)


def read_list(path: Path) -> list[str]:
    """One repository to a line. Blank lines and those that start with `#` are left out."""
    try:
        lines = [line.strip() for line in decode(path.read_bytes()).split("\n")]
    except SkippedFile as reason:
        raise JscfaError(f"{path}: not a list of repositories, but {reason}") from None
    if any("\0" in line for line in lines):
        raise JscfaError(f"{path}: not a list of repositories, but a binary file")
    return [line for line in lines if line and not line.startswith("#")]


def check_size(files: int, size: int) -> None:
    """Refuse what would fill the disk."""
    if size > MAX_BYTES:
        raise JscfaError(f"holds more than {MAX_BYTES:,} bytes")
    if files > MAX_FILES:
        raise JscfaError(f"holds more than {MAX_FILES:,} files")
