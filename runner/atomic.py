"""Writing a file so that a failure leaves the earlier one whole."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from jscfa.errors import JscfaError
from jscfa.scratch import Scratch


def check_writable(path: Path) -> None:
    """Fail before the work, not after it, if `path` cannot be written."""
    if path.is_dir():
        raise JscfaError(f"{path}: is a folder, not a file")
    if not path.parent.is_dir():
        raise JscfaError(f"{path}: the folder {path.parent} does not exist")
    if not _is_stream(path) and not os.access(path.parent, os.W_OK):
        raise JscfaError(f"{path}: no permission to write in {path.parent}")


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a name to write to. It becomes `path` if the block succeeds, and vanishes if not."""
    check_writable(path)
    if _is_stream(path):
        yield path
        return
    target = Path(os.path.realpath(path))
    try:
        # A folder, so that a writer's side files vanish too.
        with Scratch(target.parent) as folder:
            draft = folder / "draft"
            yield draft
            os.replace(draft, target)
    except OSError as error:
        raise JscfaError(f"{path}: cannot write: {error.strerror or error}") from error


def _is_stream(path: Path) -> bool:
    """Devices and pipes, such as /dev/stdout, are written to and never replaced."""
    return path.exists() and not path.is_file() and not path.is_dir()
