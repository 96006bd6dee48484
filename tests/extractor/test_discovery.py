import pytest
from extractor.projects import extracted, file, imports, link, messages, modules, paths

from jscfa.extractor.errors import ExtractionError

APP = {
    "package.json": {"name": "app", "version": "1.0.0"},
    "src/a.js": "require('./b'); require('dep'); require('../gen/c')",
    "src/b.js": "",
    "gen/c.js": "",
    "node_modules/dep/package.json": {"name": "dep", "version": "2.0.0", "main": "cjs/main"},
    "node_modules/dep/cjs/package.json": {"type": "commonjs"},
    "node_modules/dep/cjs/main.js": "require('./own'); require('other')",
    "node_modules/dep/cjs/own.js": "",
    "node_modules/other/index.js": "",
}


def test_a_folder_gives_its_source_files_as_git_sees_them(tmp_path):
    ignored = ["dist/a.js", "x.gen.js", "sub/local.js", "sub/deep/y.gen.js", "node_modules/p/a.js", ".git/a.js"]
    kept = [".config/a.mjs", "local.js", "sub/keep.gen.js", "sub/t.tsx"]
    files = dict.fromkeys([*ignored, *kept, "types.d.ts", "notes.md"], "")
    files |= {".gitignore": "dist/\r\n*.gen.js\r\n!\r\n", "sub/.gitignore": "/local.js\n!keep.gen.js"}
    assert modules(extracted(tmp_path, files), "entry") == kept
    assert paths(extracted(tmp_path, {}, "sub")) == ["sub/keep.gen.js", "sub/t.tsx"]
    assert paths(extracted(tmp_path, {}, "dist", "node_modules/p")) == ["dist/a.js", "node_modules/p/a.js"]


def test_files_know_their_package(tmp_path):
    program = extracted(tmp_path, APP, "src/a.js")
    assert [(each.path, each.package, each.version, each.is_entry) for each in program.files] == [
        ("gen/c.js", "app", "1.0.0", False),
        ("node_modules/dep/cjs/main.js", "dep", "2.0.0", False),
        ("node_modules/dep/cjs/own.js", "dep", "2.0.0", False),
        ("node_modules/other/index.js", None, None, False),
        ("src/a.js", "app", "1.0.0", True),
        ("src/b.js", "app", "1.0.0", False),
    ]
    assert modules(program, "public_module") == []


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"deps": False}, ["src/b.js", "outside:dep", "gen/c.js"]),
        ({"exclude": ["gen"]}, ["src/b.js", "node_modules/dep/cjs/main.js", "outside:./gen/c.js"]),
        ({"include": ["./src/**"]}, ["src/b.js", "outside:dep", "outside:./gen/c.js"]),
        ({"exclude": ["*.js", "!a.js", "!c.js"]}, ["outside:./src/b.js", "outside:dep", "gen/c.js"]),
    ],
)
def test_what_is_left_out_lies_outside(tmp_path, options, expected):
    program = extracted(tmp_path, APP, **options)
    assert imports(program, "src/a.js") == expected
    assert messages(file(program, "src/a.js")) == []


def test_a_named_dependency_keeps_its_own_files_without_deps(tmp_path):
    program = extracted(tmp_path, APP, "node_modules/dep/cjs/main.js", deps=False)
    assert imports(program, "node_modules/dep/cjs/main.js") == ["node_modules/dep/cjs/own.js", "outside:other"]


@pytest.mark.parametrize(
    ("manifest", "files", "public"),
    [
        ({}, {"index.js": ""}, ["index.js"]),
        ({"main": "lib", "module": "m.mjs", "bin": {"x": "x"}}, {"lib/index.js": "", "m.mjs": "", "x": ""}, None),
        (
            {"exports": {".": {"types": "./a.d.ts", "browser": "./a.js"}, "./*": "./p/*.js", "./private/*": None}},
            {"a.js": "", "p/q/r.js": "", "p/private/s.js": "", "a.d.ts": ""},
            ["a.js", "p/q/r.js"],
        ),
        (
            {"main": "out/api.js", "exports": {"./x/*": "./out/x/*.js"}},
            {
                "tsconfig.json": {"compilerOptions": {"outDir": "out", "rootDir": "ts"}},
                "ts/api.ts": "",
                "ts/x/y.ts": "",
            },
            ["ts/api.ts", "ts/x/y.ts"],
        ),
        ({"main": "dist/bundle.min.js"}, {"src/index.ts": ""}, None),
        ({"main": "dist/a.js"}, {".gitignore": "dist", "dist/a.js": "", "src/a.ts": ""}, ["src/a.ts"]),
        ({}, {"packages/p/package.json": {"name": "p"}, "packages/p/index.js": ""}, ["packages/p/index.js"]),
    ],
)
def test_the_files_that_a_package_offers_are_public(tmp_path, manifest, files, public):
    program = extracted(tmp_path, {"package.json": manifest, "test.js": "", **files})
    assert modules(program, "public_module") == (public or list(files))


def test_paths_are_real_and_may_leave_the_root(tmp_path):
    files = {"app/a.js": "require('./alias'); require('../lib/b')", "app/alias.js": link("../lib/b.js"), "lib/b.js": ""}
    extracted(tmp_path, files)
    assert imports(extracted(tmp_path / "app", {}), "a.js") == ["../lib/b.js", "../lib/b.js"]


def test_module_kinds(tmp_path):
    cases = {
        "a.mjs": ("", "esm"),
        "b.cjs": ("", "commonjs"),
        "c.js": ("export default 1", "esm"),
        "d.js": ("f(import.meta.url)", "esm"),
        "e.js": ("exports.a = 1", "commonjs"),
        "f.js": ("// require, module\nangular.module('exports')", "script"),
        "g.js": ("#!/usr/bin/env node\nf()", "commonjs"),
        "h.ts": ("import fs = require('fs')", "commonjs"),
        "typed/i.js": ("", "esm"),
        "typed/j.cjs": ("require('dep')", "commonjs"),
        "typed/node_modules/dep/index.js": ("var local", "commonjs"),
    }
    files = {name: source for name, (source, _) in cases.items()} | {"typed/package.json": {"type": "module"}}
    kinds = {each.path: each.facts.kind for each in extracted(tmp_path, files).files}
    assert kinds == {name: kind for name, (_, kind) in cases.items()}
    assert extracted(tmp_path, {}, "f.js").files[0].facts.kind == "commonjs"


@pytest.mark.parametrize(
    ("entry", "options", "message"),
    [
        ("nope.js", {}, "nope.js: no such file or folder"),
        ("docs", {}, "docs: no JavaScript or TypeScript source found"),
        ("docs/a.md", {}, "a.md: not a JavaScript or TypeScript file"),
        ("blob.js", {}, "nothing to analyse: blob.js: skipped: a binary file"),
        (".", {"exclude": ["*"]}, "the include and exclude patterns leave no source file"),
        (".", {"exclude": ["a\\"]}, "not a valid pattern: a\\"),
    ],
)
def test_bad_input_gets_one_line(tmp_path, entry, options, message):
    with pytest.raises(ExtractionError) as error:
        extracted(tmp_path, {"docs/a.md": "", "blob.js": bytes(range(256))}, entry, **options)
    assert str(error.value).endswith(message)


def test_a_required_file_without_an_extension_is_commonjs_in_a_package_of_modules(tmp_path):
    files = {
        "package.json": {"type": "module"},
        "main.cjs": "require('./tool')();",
        "tool": "module.exports = function tool() {};",
    }
    program = extracted(tmp_path, files, "main.cjs")
    assert imports(program, "main.cjs") == ["tool"]
    assert {each.path: each.facts.kind for each in program.files} == {"main.cjs": "commonjs", "tool": "commonjs"}
