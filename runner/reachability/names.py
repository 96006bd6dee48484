"""What people call a function that has no name of its own."""

from pathlib import PurePosixPath

_WHOLE_EXPORTS = ("module.exports", "exports", "default", "exports.default", "module.exports.default")
_SAYING_NOTHING = ("index", "lib", "src", "dist", "..")


def known_name(name: str, file: str) -> str:
    """The function that a module exports as a whole goes by the module's name: `parse` for `lib/parse.js`."""
    if name not in _WHOLE_EXPORTS:
        return name
    path = PurePosixPath(file)
    return next((part for part in (path.stem, *reversed(path.parent.parts)) if part not in _SAYING_NOTHING), name)
