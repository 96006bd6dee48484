"""The files of a folder are those that Git would list."""

import os
import random
import subprocess

import pytest
from extractor.projects import extracted, paths, write

from jscfa.extractor.patterns import Patterns

pytestmark = pytest.mark.git

SETS = int(os.environ.get("SETS", 150))
FOLDERS = ["", "a/", "b/", "a/b/", "a/b/a/", "b/x.js/", "c d/"]
NAMES = ["a.js", "ab.js", "B1.ts", "é.js", "!a.js", "#a.js", "[a].js", "-.js"]
PARTS = r"""
    * * * ** ** *** a a b b *.js *.js *.ts a.js a* *b* ? ??.js x.js c\ d c?d [ab] [!a]* [^a-b].js [a-]*.js []a].js [b-a]
    [[:upper:]]* *[[:digit:]].?s [[:nope:]]* \!a.js \#a.js #a.js \[a].js [a].js [a a\ é.js [\]-b]* [a/b] . ..
"""


def git(root, *arguments, input=None):
    settings = ["-c", f"core.excludesFile={os.devnull}", "-c", "core.ignoreCase=false"]
    done = subprocess.run(["git", *settings, *arguments], cwd=root, input=input, capture_output=True, text=True)
    assert done.stderr == ""
    return done.stdout


def pattern_set(choose):
    parts = [part.replace("c\\", "c\\ d") for part in PARTS.split()]

    def line():
        body = "/".join(choose.choices(parts, k=choose.choice([1, 1, 1, 2, 2, 3])))
        return choose.choice(["", "", "!"]) + choose.choice(["", "", "/"]) + body + choose.choice(["", "", "/", "  "])

    return "\n".join(line() for _ in range(choose.randint(1, 6)))


def test_generated_patterns_ignore_what_git_does(tmp_path):
    files = {}
    for seed in range(SETS):
        choose = random.Random(seed)
        files |= {f"{seed}/{folder}{name}": "" for folder in FOLDERS for name in choose.sample(NAMES, 3)}
        files |= {f"{seed}/{folder}.gitignore": pattern_set(choose) for folder in ["", choose.choice(FOLDERS[1:])]}
    git(write(tmp_path, files), "init", "--quiet", "--template=")
    sources = {name for name in files if not name.endswith(".gitignore")}
    ignored = set(git(tmp_path, "check-ignore", "-z", "--stdin", input="\0".join(sources)).split("\0")) - {""}
    assert len(sources) / 10 < len(ignored) < len(sources) / 2
    assert set(paths(extracted(tmp_path, {}))) == sources - ignored


def test_an_allow_list_keeps_subfolders(tmp_path):
    files = {".gitignore": "*\n!*/\n!*.js", "top.js": "", "src/deep/job.js": "", "src/other.ts": ""}
    assert paths(extracted(tmp_path, files)) == ["src/deep/job.js", "top.js"]


@pytest.mark.parametrize("hash", ["sha1", "sha256"])
@pytest.mark.parametrize(
    "index", ["--index-version=2", "--index-version=4", "--split-index", "--skip-worktree a.gen.js"]
)
def test_a_committed_file_is_never_ignored(tmp_path, hash, index):
    committed = ["a.gen.js", f"lib/{'long' * 40}.js", "lib/z/kept.js", "src/b.gen.js"]
    files = dict.fromkeys([*committed, "lib/built.js", "lib/z/built.js", "src/c.gen.js", "src/new.js"], "")
    root = write(tmp_path / "work", files | {".gitignore": "lib\n*.gen.js\n!built.js"})
    git(root, "init", "--quiet", "--template=", f"--object-format={hash}", f"--separate-git-dir={tmp_path / 'git'}")
    git(root, "add", "--force", *committed)
    git(root, "update-index", *index.split())
    assert paths(extracted(root, {})) == [*committed, "src/new.js"]
    assert paths(extracted(root, {}, "src")) == ["src/b.gen.js", "src/new.js"]
    assert paths(extracted(root, {}, gitignore=False)) == sorted(files)


def test_a_damaged_index_an_inner_repository_and_an_installed_package(tmp_path):
    files = {".git/index": b"DIRC\0\0\0\2\0\0\0\7", ".gitignore": "a.js", "inner/.git/HEAD": ""}
    files |= {"node_modules/p/.gitignore": "*"} | dict.fromkeys(["a.js", "inner/a.js", "node_modules/p/a.js"], "")
    assert paths(extracted(tmp_path, files, ".", "node_modules/p")) == ["inner/a.js", "node_modules/p/a.js"]


def test_many_wildcards_are_matched_without_backtracking():
    patterns = Patterns(["*a" * 40 + "b", "**/a/" * 40 + "b"], "/top")
    assert [patterns.verdict(f"/top/{path}") for path in ("a" * 200, "a/" * 200 + "c", "a" * 200 + "b")] == [
        None,
        None,
        True,
    ]
