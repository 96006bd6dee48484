"""Downloads and unpacks tarballs, which may be hostile."""

import hashlib
import shutil
import tarfile
import zlib
from pathlib import Path, PureWindowsPath

from jscfa.batch.sources import check_size
from jscfa.errors import JscfaError

_CHUNK_BYTES = 1 << 16
_SILENCE_SECONDS = 60


def download(url: str, path: Path) -> None:
    from http.client import HTTPException
    from urllib.parse import urlsplit
    from urllib.request import urlopen

    try:
        if "@" in urlsplit(url).netloc:
            raise ValueError("the URL of a tarball cannot hold a user or a password")
        with urlopen(url, timeout=_SILENCE_SECONDS) as response, path.open("wb") as file:
            while chunk := response.read(_CHUNK_BYTES):
                check_size(1, file.tell() + len(chunk))
                file.write(chunk)
    except (OSError, ValueError, HTTPException) as error:
        raise JscfaError(f"cannot download: {error}") from error


def digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def unpack(archive: Path, folder: Path) -> Path:
    """Unpack into the new `folder`, and return the package's root: npm wraps everything in one top folder.

    Only regular files are written, as with npm. Without links, no path inside the folder can lead out of it.
    """
    folder.mkdir()
    size = 0
    try:
        with tarfile.open(archive) as tar:
            for count, member in enumerate(tar, 1):
                size += max(member.size, 0)
                check_size(count, size)
                # Windows reads the most into a name: both slashes, and drives.
                name = PureWindowsPath(member.name)
                if name.anchor or ".." in name.parts or any(PureWindowsPath(part).drive for part in name.parts):
                    raise JscfaError(f"the member '{member.name}' would be written outside its folder")
                if member.isreg() and (content := tar.extractfile(member)) is not None:
                    target = folder.joinpath(*name.parts)
                    target.parent.mkdir(parents=True, exist_ok=True)
                    with target.open("wb") as file:
                        shutil.copyfileobj(content, file)
    except (tarfile.TarError, EOFError, zlib.error, ValueError) as error:
        raise JscfaError("neither a folder nor a whole tarball") from error
    except OSError as error:
        raise JscfaError(f"cannot unpack: {error.strerror or error}") from error
    top = list(folder.iterdir())
    return top[0] if len(top) == 1 and top[0].is_dir() else folder
