from extractor.projects import extracted, file, imports, link, messages, modules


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
    common = ["src/app/a.ts", "src/other/b.ts", "src/lib/c.ts", "src/util.ts"]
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


def test_the_project_that_includes_a_file_or_comes_closest_decides(tmp_path):
    def project(folder, **lists):
        return {"compilerOptions": {"paths": {"@/*": [f"{folder}/*"]}}, **lists}

    files = {
        "tsconfig.json": {"files": [], "references": [{"path": "tsconfig.node.json"}, {"path": "./configs"}]},
        "tsconfig.node.json": project("./server", include=["server"]),
        "configs/tsconfig.json": project("../web", include=["../web"], references=[{"path": "../tsconfig.app.json"}]),
        "tsconfig.app.json": project("./app", files=["app/main.ts"], references=[{"path": "."}]),
    } | dict.fromkeys(["server/util.ts", "server/secret.ts", "web/util.ts", "app/util.ts"], "")
    assert loads(tmp_path, files, "server/main.ts", "@/util") == ["server/util.ts"]
    assert loads(tmp_path, files, "web/main.ts", "@/util", "@/secret") == ["web/util.ts", "outside:@/secret"]
    assert loads(tmp_path, files, "app/unlisted.ts", "@/util") == ["app/util.ts"]


def test_settings_and_wrappers_do_not_hide_a_package(tmp_path):
    files = {
        "tsconfig.json": {"compilerOptions": {"baseUrl": ".", "paths": {"@/*": ["*"]}}},
        **dict.fromkeys(["firebase.json", "vercel.json", "stripe", "node_modules/firebase/index.js"], ""),
    }
    specifiers = ["firebase", "vercel", "stripe", "redis", "vercel.json", "@/vercel"]
    outside = ["outside:vercel", "outside:stripe", "outside:redis"]
    assert loads(tmp_path, files, "redis.ts", *specifiers) == [
        "node_modules/firebase/index.js",
        *outside,
        "data",
        "data",
    ]


def test_base_url_comes_before_a_module_of_node_unless_node_or_its_types_have_the_word(tmp_path):
    files = {"tsconfig.json": {"compilerOptions": {"baseUrl": "."}}, "constants.ts": "", "domain/index.js": ""}
    own, nodes = ["constants.ts", "domain/index.js"], ["outside:constants", "outside:domain"]
    for importer, expected in {"a.ts": own, "a.jsx": own, "a.js": own, "a.mjs": nodes}.items():
        assert loads(tmp_path, files, importer, "constants", "domain") == expected
    assert loads(tmp_path, files, "crypto.ts", "crypto", "node:constants") == ["outside:crypto", "outside:constants"]
    files["package.json"] = {"devDependencies": {"@types/node": "20"}}
    assert loads(tmp_path, files, "a.ts", "constants", "domain") == nodes


def test_conditions_follow_what_the_compiler_emits(tmp_path):
    exports = {"source": "./s.js", "unpublished": "./gone.js", "import": "./i.js", "require": "./r.js"}
    files = {f"node_modules/dual/{name}.js": "" for name in "sir"} | {
        "node_modules/dual/package.json": {"exports": exports}
    }
    for importer, options, expected in [
        ("a.cts", {"module": "NodeNext"}, "ri"),
        ("a.ts", {"module": "nodenext"}, "ri"),
        ("a.mts", {"module": "nodenext"}, "ii"),
        ("a.ts", {"module": "commonjs"}, "rr"),
        ("a.ts", {"module": "esnext", "customConditions": ["unpublished"]}, "ii"),
        ("a.ts", {"module": "esnext", "customConditions": ["source"]}, "ss"),
        ("a.mjs", {"module": "commonjs", "customConditions": ["source"]}, "ii"),
    ]:
        files |= {"tsconfig.json": {"compilerOptions": options}, importer: "import 'dual'; import('dual')"}
        found = imports(extracted(tmp_path, files, importer), importer)
        assert found == [f"node_modules/dual/{name}.js" for name in expected], (importer, options)


def test_root_dirs_merge_folders(tmp_path):
    files = {"tsconfig.json": {"compilerOptions": {"rootDirs": ["src", "generated"]}}}
    files |= dict.fromkeys(["generated/x/api.ts", "generated/x/both.ts", "src/x/both.ts"], "")
    assert loads(tmp_path, files, "src/x/main.ts", "./api", "./both") == ["generated/x/api.ts", "src/x/both.ts"]


def test_a_workspace_shares_settings_and_builds_from_subfolders(tmp_path):
    files = {
        "shared/package.json": {"name": "shared"},
        "shared/base.json": {"compilerOptions": {"paths": {"~/*": ["${configDir}/*"]}, "outDir": "../app/made"}},
        "app/package.json": {"name": "app", "main": "made/main.js"},
        "app/tsconfig.json": {"files": [], "references": [{"path": "code"}]},
        "app/code/tsconfig.json": {"extends": "shared/base.json"},
        "app/code/a.ts": "",
    }
    assert loads(tmp_path, files, "app/code/main.ts", "~/a", entry=".") == ["app/code/a.ts"]
    files["app/code/tsconfig.json"] = {"compilerOptions": {"outDir": "../made"}}
    assert modules(extracted(tmp_path, files), "public_module") == ["app/code/main.ts"]
