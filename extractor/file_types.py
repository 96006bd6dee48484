"""What the name of a file says about it."""

import os
import re
from typing import Literal

Language = Literal["javascript", "typescript", "tsx"]

LANGUAGES: dict[str, Language] = {
    ".js": "javascript",
    ".cjs": "javascript",
    ".mjs": "javascript",
    ".jsx": "javascript",
    ".ts": "typescript",
    ".cts": "typescript",
    ".mts": "typescript",
    ".tsx": "tsx",
}
PAGES = frozenset({".html", ".htm"})
COMPONENTS = frozenset({".vue", ".svelte", ".astro"})
ASSETS = PAGES | frozenset(
    re.findall(
        r"\S+",
        """
        .json .json5 .jsonc .yaml .yml .toml .xml .csv .txt .md .mdx .graphql .gql .wasm .map .hbs .ejs .pug
        .css .scss .sass .less .styl .svg .png .jpg .jpeg .gif .webp .avif .ico .bmp .pdf
        .woff .woff2 .ttf .otf .eot .mp3 .mp4 .wav .ogg .webm
        """,
    )
)
_NODE_MODULES = f"{os.sep}node_modules{os.sep}"


def extension(path: str) -> str:
    return os.path.splitext(path)[1].lower()


def is_declaration(path: str) -> bool:
    return path.endswith((".d.ts", ".d.mts", ".d.cts"))


def is_source(path: str) -> bool:
    suffix = extension(path)
    return (suffix in LANGUAGES or suffix in PAGES or suffix in COMPONENTS) and not is_declaration(path)


def installed_package(path: str) -> str | None:
    """The folder of the innermost package below a `node_modules` that holds `path`, if there is one."""
    before, separator, after = path.rpartition(_NODE_MODULES)
    if not separator:
        return None
    return before + separator + os.sep.join(after.split(os.sep)[: 2 if after.startswith("@") else 1])
