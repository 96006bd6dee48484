"""Puts the data, the page's own code and the layout library into one file."""

import base64
import hashlib
import html
import json
from importlib import import_module
from pathlib import Path
from string import Template
from typing import Any

from jscfa.errors import JscfaError

_PAGE = Path(__file__).with_name("page")
_SCRIPTS = ("model.js", "elements.js", "graph.js", "views.js", "source.js", "panels.js", "main.js")


def render(data: dict[str, Any]) -> str:
    style, layout = _read(_PAGE / "style.css"), _layout_library()
    script = "\n".join(['"use strict";', *(_read(_PAGE / name) for name in _SCRIPTS)])
    # Should text ever get in as markup, the browser would still neither run it nor fetch anything.
    policy = f"default-src 'none'; img-src data:; style-src {_hash(style)}; script-src {_hash(layout)} {_hash(script)}"
    return Template(_read(_PAGE / "page.html")).substitute(
        title=html.escape(data["title"]),
        policy=policy,
        style=style,
        # Without `<`, nothing in the data can end its element.
        data=json.dumps(data, separators=(",", ":")).replace("<", "\\u003c"),
        layout=layout,
        script=script,
    )


def _layout_library() -> str:
    """dagre, not minified: that build carries its licence notices."""
    try:
        folder = import_module("xstatic.pkg.dagre").BASE_DIR
    except ImportError:
        raise JscfaError("the report needs the package XStatic-Dagre; install jscfa again") from None
    return _read(Path(folder, "dagre.js"))


def _read(path: Path) -> str:
    return path.read_text(encoding="utf-8")


def _hash(text: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()}'"
