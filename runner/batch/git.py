"""Gets the files of one commit, so that nothing in the repository or its URL can run a program."""

import os
import re
import shutil
import subprocess
from pathlib import Path

from jscfa.batch.sources import check_size
from jscfa.errors import JscfaError

_PROTOCOLS = ("file", "git", "http", "https", "ssh")
_SETTINGS = (
    f"core.hooksPath={os.devnull}",
    "core.fsmonitor=false",
    "core.symlinks=false",  # A link could bring any file of this machine into the results.
    "submodule.recurse=false",
    "maintenance.auto=false",
    "gc.auto=0",
)
_NO_CONVERSION = "* -filter -text -ident -working-tree-encoding\n"
"""In `info/attributes`, which overrides the repository's own `.gitattributes`."""
_OUTER_REPOSITORY = (
    "GIT_DIR",
    "GIT_WORK_TREE",
    "GIT_INDEX_FILE",
    "GIT_COMMON_DIR",
    "GIT_OBJECT_DIRECTORY",
    "GIT_NAMESPACE",
    "GIT_SHALLOW_FILE",
)
"""Set when jscfa itself runs in a hook."""
_REF = re.compile(r"\w[\w./@+-]*")
_SHA256_DIGITS = 64
_COMMIT = re.compile("[0-9a-f]{40}|[0-9a-f]{64}")


class Remote:
    """`location` is a URL, and after a `#` perhaps a branch, a tag or a whole commit id."""

    def __init__(self, location: str, scratch: Path) -> None:
        self._url, _, ref = location.partition("#")
        self._ref = ref or "HEAD"
        self._scratch = scratch
        scheme, separator, rest = self._url.partition("://")
        if separator and scheme not in _PROTOCOLS:
            raise JscfaError(f"git URLs must use {', '.join(_PROTOCOLS)}, not {scheme}")
        if self._url.startswith("-") or rest.startswith("-") or not self._url.isprintable():
            raise JscfaError("not a valid git URL")
        if not _REF.fullmatch(self._ref):
            raise JscfaError(f"'{self._ref}' is not the name of a branch, a tag or a commit")
        self._start("sha1")

    def _start(self, object_format: str) -> None:
        shutil.rmtree(self._scratch / "git", ignore_errors=True)
        self._git("init", "--quiet", "--bare", "--template=", f"--object-format={object_format}")
        (self._scratch / "git" / "info").mkdir(exist_ok=True)
        (self._scratch / "git" / "info" / "attributes").write_text(_NO_CONVERSION)

    def state(self) -> str:
        """Changes whenever the files do, and costs no fetch."""
        if _COMMIT.fullmatch(self._ref):
            return self._ref
        if listing := self._git("ls-remote", "--", self._url, self._ref):
            return listing
        raise JscfaError("the repository is empty" if self._ref == "HEAD" else f"no branch or tag '{self._ref}'")

    def check_out(self, folder: Path) -> str:
        """Write the files to the new `folder`, and return the id of their commit."""
        if len(self.state().split()[0]) == _SHA256_DIGITS:
            self._start("sha256")
        self._git("fetch", "--quiet", "--depth=1", "--no-tags", "--no-recurse-submodules", "--", self._url, self._ref)
        commit = self._git("rev-parse", "--verify", "FETCH_HEAD^{commit}").strip()
        sizes = [entry.split()[3] for entry in self._git("ls-tree", "-r", "-l", "-z", commit).split("\0") if entry]
        check_size(len(sizes), sum(int(size) for size in sizes if size.isdecimal()))
        folder.mkdir()
        self._git(f"--work-tree={folder}", "read-tree", "--reset", "-u", commit)
        return commit

    def _git(self, *arguments: str) -> str:
        environment = {name: value for name, value in os.environ.items() if name not in _OUTER_REPOSITORY}
        environment |= {"GIT_ALLOW_PROTOCOL": ":".join(_PROTOCOLS), "GIT_TERMINAL_PROMPT": "0", "LC_ALL": "C"}
        settings = [word for setting in _SETTINGS for word in ("-c", setting)]
        try:
            done = subprocess.run(
                ["git", *settings, f"--git-dir={self._scratch / 'git'}", *arguments],
                cwd=self._scratch,
                env=environment,
                stdin=subprocess.DEVNULL,
                capture_output=True,
                encoding="utf-8",
                errors="replace",
            )
        except FileNotFoundError:
            raise JscfaError("git is not on PATH") from None
        if done.returncode:
            lines = done.stderr.strip().splitlines() or [f"exit status {done.returncode}"]
            cause = next((line for line in lines if line.startswith(("fatal: ", "error: "))), lines[0])
            raise JscfaError(f"git: {cause.removeprefix('fatal: ').removeprefix('error: ')}")
        return done.stdout
