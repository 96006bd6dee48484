"""CommonJS, ES modules, AMD and scripts."""

import pytest

from jscfa.extractor.facts import WILD, WORKING_FOLDER

from .lowered import Lowered


def test_commonjs_returns_module_exports():
    facts = Lowered("exports.a = x; this.b = y; module.exports = z")
    ids = {(key, facts.show(value)): (base, value) for _, _, base, key, value in facts.raw["store"]}
    module, exports = ids["exports", "<Object>"]
    assert [ids[store][0] for store in [("a", "x"), ("b", "y"), ("exports", "z")]] == [exports, exports, module]
    assert facts("return_variable", "var") == {"<Object>.exports"}
    assert not Lowered("f()").raw["new_object"]


def test_imports_are_hoisted_loads():
    facts = Lowered("see(d); see(b); see(n); import d, {a as b} from 'm'; import * as n from 'n'; import 'o'")
    statement = "import d, {a as b} from 'm';"
    assert facts.facts.kind == "esm"
    assert facts.seen() == [f"{statement}.default", f"{statement}.a", "import * as n from 'n';"]
    assert facts.imports() == {(name, "import", False) for name in "mno"}


def test_exports_are_live():
    facts = Lowered(
        "export let a = x; export function f() { a = y } export {a as 'b c'}; export default () => {};"
        "export {default as d} from 'm'; export * as n from 'n'; export * from 'o'"
    )
    assert facts("store", "key", "from") == {
        *[("a", "x | y"), ("b c", "x | y"), ("f", "fn f"), ("default", "fn default")],
        *[("d", "export {default as d} from 'm';.default"), ("n", "export * as n from 'n';")],
    }
    assert facts("copy_properties", "from") == {"export * from 'o'"}


def test_imports_beside_module_exports_keep_the_file_commonjs():
    facts = Lowered("import a from 'a'; module.exports = f")
    assert facts.facts.kind == "commonjs"
    assert ("exports", "f") in facts("store", "key", "from")
    assert facts.imports() == {("a", "import", False)}


def test_dynamic_import_gives_a_promise():
    facts = Lowered("see(import('m'))")
    assert facts.seen() == ["<Promise>"]
    assert facts.stores() == {("<Promise>", "@value", "import('m')")}
    assert facts.imports() == {("m", "import", False)}


@pytest.mark.parametrize(
    ("source", "specifiers"),
    [
        ("module.require('a')", {"a"}),
        ("function f() { require(`./${d}/` + 'b') } var d = 'a'", {"./a/b"}),
        ("require(t ? 'a' : 'b')", {"a", "b"}),
        ("require(path.join(__dirname, '..', 'a'))", {"../a"}),
        ("const d = path.resolve(__dirname, 'a'); require(d + '/b')", {"./a/b"}),
        ("require(require.resolve('a'))", {"a"}),
        ("function f() { load('a') } const load = m.createRequire(u)", {"a"}),
        ("createRequire(u)('a')", {"a"}),
        ("for (const n of ['a', 'b']) require('./' + n)", {"./a", "./b"}),
        ("const all = ['a', 'b']; function f() { all.forEach(n => require(`./${n}`)) }", {"./a", "./b"}),
        ("var all = ['a', 'b']; for (var i = 0; i < 2; i++) require(all[i])", {"a", "b"}),
        ("const all = ['a']; all.push(x); for (const n of all) require(n)", set()),
        ("var a = b, b = a; for (const n of a) require(n)", set()),
        ("require('./' + x)", set()),
        ("require(path.join(x, 'a'))", set()),
    ],
)
def test_specifiers_are_folded(source, specifiers):
    facts = Lowered(source)
    assert facts.imports() == {(specifier, "require", False) for specifier in specifiers}
    assert len(facts.raw["import"]) == 1
    assert len(facts.facts.open_imports) == (not specifiers)


@pytest.mark.parametrize(
    ("source", "patterns"),
    [
        ("let s = 'a'; while (t) s += s; require(s)", ["**"]),
        ("import(`./locales/${name}.mjs`)", ["./locales/*.mjs"]),
        ("require(path.join(__dirname, 'routes', file))", ["./routes/*"]),
        ("require(path.join(process.cwd(), 'tasks', file))", ["CWD./tasks/*"]),
        ("const here = dirname(fileURLToPath(import.meta.url)); import(join(here, '..', x))", ["../*"]),
        ("import(new URL(`./${x}.js`, import.meta.url).href)", ["./*.js"]),
        ("function load(dir) { require(dir + '/' + x) } load(__dirname + '/jobs')", ["*/*", "./jobs/*"]),
    ],
)
def test_the_rest_become_patterns(source, patterns):
    found = [request.pattern for request in Lowered(source).facts.open_imports]
    assert [each.replace(WILD, "*").replace(WORKING_FOLDER, "CWD") for each in found] == patterns


def test_a_shadowed_require_is_a_call_and_a_tentative_import():
    facts = Lowered("(require => { require('a'); require(b) })")
    assert facts.imports() == {("a", "require", True)}
    assert facts("import", "site") == {"require('a')"}
    assert facts("call", "site") == {"require('a')", "require(b)"}
    assert not facts.facts.diagnostics


def test_amd():
    source = "define('id', ['a', 'exports'], f)"
    facts = Lowered(source + ";", kind="script")
    assert facts.imports() == {("a", "require", True)}
    assert facts("call", "callee") == {"f"}
    assert facts("argument", "index", "var") == {(0, "'a'"), (1, "<Object>")}
    assert facts("return_variable", "var") == {f"<Object>.exports | {source}"}


def test_scripts_share_their_top_level():
    source = "var a = x; function f() { let b = y; see(a) } see(this)"
    facts = Lowered(source, kind="script")
    assert facts("write_global", "name", "from") == {("a", "x"), ("f", "fn f")}
    assert facts.seen() == ["a | x", "globalThis"]
    assert not Lowered(source).raw["write_global"]
