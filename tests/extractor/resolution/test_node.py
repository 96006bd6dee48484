"""Resolution against Node itself."""

import json
import os
import subprocess

import pytest
from extractor.projects import link, write
from hypothesis import given, settings
from hypothesis import strategies as st

from jscfa.extractor.resolution.builtins import BUILTINS
from jscfa.extractor.resolution.file_system import FileSystem
from jscfa.extractor.resolution.resolver import Resolver

PNPM = "node_modules/.pnpm/a@1/node_modules"
EXPORTS = {
    ".": {"types": "./t.d.ts", "browser": "./b.js", "node": {"import": "./i.js", "require": "./r.js"}},
    "./order": {"default": "./b.js", "node": "./r.js"},
    "./nested": {"node": {"browser": "./r.js"}, "default": "./b.js"},
    "./refused": {"node": None, "default": "./b.js"},
    "./array": ["bad", {"browser": "./r.js"}, None, "./b.js"],
    "./first": ["./absent.js", "./b.js"],
    "./escape": "./../plain/lib/main.js",
    "./space": "./a%20b.js",
    "./p/*": "./p/*.js",
    "./p/*.js": "./p/*.js",
    "./p/private/*": None,
    "./twice/*": "./*/*.js",
}
PACKAGES = {
    "package.json": {
        "name": "self",
        "exports": {"./own": "./x.js"},
        "imports": {
            "#a": {"import": "./x.js", "default": "./both.js"},
            "#d/*": "./dir/*.js",
            "#p": "plain",
            "#b": "../x",
        },
    },
    "main/package.json": {"main": "./lib"},
    "stale/package.json": {"main": "absent.js"},
    "node_modules/plain/package.json": {"main": "lib/main", "module": "lib/other.js"},
    "node_modules/mapped/package.json": {"main": "b.js", "exports": EXPORTS},
    "node_modules/@s/sugar/package.json": {"exports": "./s.js"},
    "node_modules/sync/package.json": {"exports": {"module-sync": "./s.js", "default": "./d.js"}},
    "node_modules/a": link(".pnpm/a@1/node_modules/a"),
    f"{PNPM}/b": link("../../b@2/node_modules/b"),
    "node_modules/member": link("../packages/member"),
}
EMPTY = f"""
    x.js x.json x.ts data.json bare dotted.name.js both.js both/index.js dir/index.js dir/y.js main/lib/index.js
    stale/index.js addon.node packages/member/index.js dir/node_modules/plain/index.js node_modules/single.js
    node_modules/fs/index.js node_modules/test/index.js node_modules/plain/lib/main.js node_modules/plain/lib/other.js
    node_modules/mapped/b.js node_modules/mapped/i.js node_modules/mapped/r.js node_modules/mapped/p/p.js
    node_modules/mapped/p/q/r.js node_modules/mapped/p/private/s.js node_modules/@s/sugar/s.js node_modules/sync/s.js
    node_modules/sync/d.js {PNPM}/a/index.js node_modules/.pnpm/b@2/node_modules/b/index.js
"""
MAPPED = "node_modules/mapped"
BOTH_MODES = [
    ("x.js", "./x.js", "x.js"),
    ("x.js", "fs", "node:fs"),
    ("x.js", "node:fs/promises", "node:fs/promises"),
    ("x.js", "test", "node_modules/test/index.js"),
    ("x.js", "plain", "node_modules/plain/lib/main.js"),
    ("dir/y.js", "plain", "dir/node_modules/plain/index.js"),
    ("x.js", "absent", None),
    ("x.js", "mapped/order", f"{MAPPED}/b.js"),
    ("x.js", "mapped/nested", f"{MAPPED}/b.js"),
    ("x.js", "mapped/array", f"{MAPPED}/b.js"),
    ("x.js", "mapped/space", f"{MAPPED}/a b.js"),
    ("x.js", "mapped/p/q/r", f"{MAPPED}/p/q/r.js"),
    ("x.js", "mapped/p/q/r.js", f"{MAPPED}/p/q/r.js"),
    ("x.js", "mapped/twice/p", f"{MAPPED}/p/p.js"),
    *[("x.js", f"mapped/{no}", None) for no in ("refused", "first", "escape", "b.js", "p/private/s", "p/../b", "p/")],
    ("x.js", "@s/sugar", "node_modules/@s/sugar/s.js"),
    ("x.js", "@s/sugar/s.js", None),
    ("dir/y.js", "self/own", "x.js"),
    ("dir/y.js", "#d/y", "dir/y.js"),
    ("dir/y.js", "#p", "node_modules/plain/lib/main.js"),
    ("dir/y.js", "#b", None),
    ("node_modules/test/index.js", "#a", None),
    ("x.js", "a", f"{PNPM}/a/index.js"),
    ("x.js", "b", None),
    (f"{PNPM}/a/index.js", "b", "node_modules/.pnpm/b@2/node_modules/b/index.js"),
    ("x.js", "member", "packages/member/index.js"),
    ("x.js", "sync", "node_modules/sync/s.js"),
]
CASES = [(mode, *case) for mode in ("require", "import") for case in BOTH_MODES] + [
    ("require", "x.js", "./x", "x.js"),
    ("require", "x.js", "./data", "data.json"),
    ("require", "x.js", "./addon", "addon.node"),
    ("require", "x.js", "./bare", "bare"),
    ("require", "x.js", "./dotted.name", "dotted.name.js"),
    ("require", "x.js", "./both", "both.js"),
    ("require", "x.js", "./both/", "both/index.js"),
    ("require", "both/index.js", ".", "both/index.js"),
    ("require", "dir/y.js", "../main", "main/lib/index.js"),
    ("require", "x.js", "./stale", "stale/index.js"),
    ("require", "x.js", "single", "node_modules/single.js"),
    ("require", "x.js", "fs/", "node_modules/fs/index.js"),
    ("require", "dir/y.js", "plain/lib/other", "node_modules/plain/lib/other.js"),
    ("require", "x.js", "mapped", f"{MAPPED}/r.js"),
    ("import", "x.js", "mapped", f"{MAPPED}/i.js"),
    ("require", "x.js", "#a", "both.js"),
    ("import", "x.js", "#a", "x.js"),
    ("import", "x.js", "./%78.js?v=1#top", "x.js"),
]
ASK_NODE = """
import { createRequire, isBuiltin } from 'node:module'
import { pathToFileURL, fileURLToPath } from 'node:url'
import fs from 'node:fs'
import path from 'node:path'
const answers = JSON.parse(fs.readFileSync(0)).map(([mode, importer, specifier]) => {
  const parent = pathToFileURL(importer)
  try {
    const found = mode == 'require' ? createRequire(parent).resolve(specifier) : import.meta.resolve(specifier, parent)
    if (isBuiltin(found)) return found.replace(/^(node:)?/, 'node:')
    return path.relative('.', fs.realpathSync(mode == 'require' ? found : fileURLToPath(found)))
  } catch { return null }
})
console.log(JSON.stringify({ answers, sync: process.features.require_module }))
"""


@pytest.fixture(scope="module")
def root(tmp_path_factory):
    return write(
        tmp_path_factory.mktemp("node").resolve(), dict.fromkeys([*EMPTY.split(), f"{MAPPED}/a b.js"], "") | PACKAGES
    )


def test_specifiers_resolve_as_expected(root):
    resolver = Resolver(FileSystem())

    def resolve(mode, importer, specifier):
        kind, target = resolver.resolve(specifier, str(root / importer), mode)
        return {"missing": None, "builtin": f"node:{target}"}.get(kind, target.removeprefix(f"{root}/"))

    assert [(*case[:3], resolve(*case[:3])) for case in CASES] == CASES


@settings(derandomize=True, deadline=None, max_examples=200)
@given(
    pieces=st.lists(st.sampled_from([*"./#@*?\\\0\ud800", "..", "%00", "mapped/p/", "#d/", "plain", "x", "x" * 300])),
    importer=st.sampled_from(["x.js", "x.ts"]),
    mode=st.sampled_from(["require", "import"]),
)
def test_any_specifier_gets_an_answer_and_a_module_is_a_real_file(root, pieces, importer, mode):
    kind, target = Resolver(FileSystem()).resolve("".join(pieces), str(root / importer), mode)
    assert kind in ("missing", "builtin") or (os.path.isfile(target) and os.path.realpath(target) == target)


@pytest.mark.node
def test_node_expects_the_same(root):
    command = ["node", "--experimental-import-meta-resolve", "--input-type=module", "-e", ASK_NODE]
    run = subprocess.run(command, cwd=root, input=json.dumps(CASES), capture_output=True, text=True, check=True)
    reply = json.loads(run.stdout)
    disagreements = [(case, answer) for case, answer in zip(CASES, reply["answers"], strict=True) if case[3] != answer]
    # Only a Node that can require ES modules knows `module-sync`.
    assert [each for each in disagreements if reply.get("sync") or each[0][2] != "sync"] == []


@pytest.mark.node
def test_every_built_in_module_is_known():
    names = subprocess.check_output(["node", "-p", "require('module').builtinModules.join()"], text=True).strip()
    assert {name for name in names.split(",") if not name.startswith("node:")} <= BUILTINS
