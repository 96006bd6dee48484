from extractor.projects import extracted, file, imports, link, messages


def loads(tmp_path, files, importer, *specifiers, entry=None):
    source = "".join(f"import '{specifier}'\n" for specifier in specifiers)
    return imports(extracted(tmp_path, {**files, importer: source}, entry or importer), importer)


def test_relative_specifiers_find_their_sources(tmp_path):
    files = dict.fromkeys(["a.ts", "a.js", "b.tsx", "c.mts", "d/index.ts", "e.vue", "f.jsx", "types.d.ts"], "")
    specifiers = ["./a.js", "./a", "./b.js", "./c.mjs", "./d", "./e", "./f", "./types", "./types.js"]
    rest = ["b.tsx", "c.mts", "d/index.ts", "e.vue", "f.jsx", "data", "data"]
    assert loads(tmp_path, files, "main.ts", *specifiers) == ["a.ts", "a.ts", *rest]
    assert loads(tmp_path, files, "main.js", *specifiers) == ["a.js", "a.js", *rest]


def test_paths_and_base_url_come_through_extends(tmp_path):
    paths = {"@/*": ["absent/*", "app/*"], "@/special/*": ["other/*.ts"], "dep": ["shim"]}
    files = {
        "tsconfig.json": '{ /* "c" */ "extends": ["@org/config/strict", "./configs/base",], "x": "//", }',
        "configs/base.json": {"extends": "../tsconfig.json", "compilerOptions": {"baseUrl": "../src"}},
        "node_modules/@org/config/strict.json": {"compilerOptions": {"baseUrl": ".", "paths": paths}},
        "node_modules/dep/index.js": "",
    } | dict.fromkeys(["src/app/a.ts", "src/other/b.ts", "src/shim.ts", "src/lib/c.ts", "src/util.ts"], "")
    specifiers = ["@/a", "@/special/b", "lib/c", "util", "dep"]
    common = ["src/app/a.ts", "src/other/b.ts", "src/lib/c.ts", "outside:util"]
    assert loads(tmp_path, files, "src/main.ts", *specifiers) == [*common, "src/shim.ts"]
    assert loads(tmp_path, files, "src/main.js", *specifiers) == [*common, "node_modules/dep/index.js"]


def test_paths_of_a_referenced_config_and_the_config_dir(tmp_path):
    files = {
        "tsconfig.json": {"references": [{"path": "./tsconfig.app.json"}]},
        "tsconfig.app.json": {"extends": "shared"},
        "node_modules/shared/tsconfig.json": {"compilerOptions": {"paths": {"~/*": ["${configDir}/src/*"]}}},
        "src/a.ts": "",
    }
    assert loads(tmp_path, files, "src/main.ts", "~/a") == ["src/a.ts"]


def test_workspace_packages_need_be_neither_built_nor_linked(tmp_path):
    files = {
        "packages/a/package.json": {"name": "a", "exports": {"./x": "./dist/esm/x.js"}},
        "packages/a/src/x.ts": "",
        "node_modules/a": link("../packages/a"),
        "packages/b/package.json": {"name": "@w/b", "main": "build/b.js"},
        "packages/b/tsconfig.json": {"compilerOptions": {"outDir": "build"}},
        "packages/b/b.ts": "",
    }
    assert loads(tmp_path, files, "main.ts", "a/x", "@w/b", entry=".") == ["packages/a/src/x.ts", "packages/b/b.ts"]


def test_what_is_out_of_sight_has_a_name_and_a_diagnostic(tmp_path):
    specifiers = ["node:fs", "./a.json", "./a.css", "./a.svg?raw", "absent/x", "./gone", "./a.node"]
    files = dict.fromkeys(["a.json", "a.css", "a.svg", "a.node"], "")
    outside = ["outside:absent/x", "outside:./gone", "outside:./a.node"]
    assert loads(tmp_path, files, "main.js", *specifiers) == ["outside:fs", "data", "data", "data", *outside]
    assert messages(file(extracted(tmp_path, {}), "main.js")) == [
        (5, "cannot resolve 'absent/x': the package is not installed"),
        (6, "cannot resolve './gone': no such file"),
        (7, "native add-on './a.node' is not analysed"),
    ]


def test_a_call_that_only_looks_like_an_import_may_fail_quietly(tmp_path):
    program = extracted(tmp_path, {"a.js": "exports.f = require => [require('absent'), require('./b')]", "b.js": ""})
    assert (imports(program, "a.js"), messages(file(program, "a.js"))) == (["b.js"], [])
