"""The flags and settings of an application, and what the commands say of its entries."""

import json

import pytest
from repositories import write_files

import jscfa
from jscfa import cli
from jscfa.extractor.application import weighing

SHOP = {
    "package.json": '{"main": "main.js"}',
    "main.js": "const { run } = require('./run');\nexports.serve = () => [1].forEach(() => run());\n",
    "run.js": "exports.run = () => require('child_process').exec('');\n",
    "run.test.js": "require('./run').run();\nrequire('fs').rm('');\n",
    "jobs/[id].js": "exports.night = () => {};\n",
    "old.js": "require('net').connect();\n",
}


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    return lambda *arguments: (cli.run(list(arguments)), *capsys.readouterr())


def liveness(folder, **options):
    with jscfa.analyze(folder, root=folder, **options) as results:
        return dict(results.sql("SELECT file, liveness FROM functions WHERE name = '<module>'").values)


def test_an_orphan_is_reachable_and_dead(tmp_path):
    with jscfa.analyze(write_files(tmp_path, SHOP), root=tmp_path) as results:
        assert results.sql("SELECT reachable, liveness FROM functions WHERE file = 'old.js'").values.tolist() == [
            [True, "dead"]
        ]
        assert results.files.entry.all()


@pytest.mark.parametrize("glob", ["jobs", "jobs/*.js", "./jobs/[id].js"])
def test_entries_can_be_added(tmp_path, glob):
    found = liveness(write_files(tmp_path, SHOP), entry=[glob])
    assert (found["jobs/[id].js"], found["old.js"]) == ("live", "dead")


def test_an_entry_that_matches_nothing_is_reported(tmp_path, run):
    write_files(tmp_path, SHOP)
    status, _, err = run("analyze", ".", "--entry", "job/")
    assert (status, err) == (0, "warning: the entry 'job/' of --entry matches no source file\n")


@pytest.mark.parametrize(
    ("target", "start", "role"),
    [
        ("child_process.exec", "exports.serve", "production"),
        ("fs.rm", "<module>", "test"),
        ("net", "<module>", "orphan"),
    ],
)
def test_a_chain_starts_at_the_most_telling_entry(tmp_path, run, target, start, role):
    write_files(tmp_path, SHOP)
    run("analyze", ".")
    first = json.loads(run("path", "results.duckdb", "--to", target, "--format", "json")[1])[0]
    assert (first["callee"], first["role"]) == (start, role)
    assert run("path", "results.duckdb", "--to", target)[1].splitlines()[2].endswith(f"[{role}]")


def test_heavy_code_counts_as_absent_and_says_so(tmp_path, run, monkeypatch):
    monkeypatch.setattr(weighing, "LIMIT", 30)
    heavy = "exports.use = f => require('child_process').exec(require('light').rare());" + "f();" * 40
    files = {
        "package.json": '{"main": "main.js"}',
        "main.js": "require('light').use(); require('heavy').use(function handed() {});",
        "vendor/big.min.js": heavy,
        "node_modules/light/index.js": "exports.use = () => {};\nexports.rare = () => {};",
        "node_modules/heavy/index.js": heavy,
    }
    write_files(tmp_path, files)
    assert "these count as absent (--all-deps analyses them): heavy\n" in run("analyze", ".")[2]
    with jscfa.load("results.duckdb") as results:
        assert dict(results.sql("SELECT name, liveness FROM functions WHERE name <> '<module>'").values) == {
            "handed": "live",
            "exports.use": "live",
            "exports.rare": "possible",
        }
        assert list(results.sql("SELECT path FROM files WHERE status = 'skipped'").path) == ["vendor/big.min.js"]
    status, out, _ = run("path", "results.duckdb", "--to", "child_process.exec", "--fail-possible")
    assert (status, "left-out" in out) == (1, True)
    assert liveness(tmp_path, all_deps=True).keys() == files.keys() - {"package.json"}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("entries = []", "the settings start with `version = 1`"),
        ("version = 2", "version 2 needs a newer jscfa"),
        ("version = 1\nentries = ", "not valid TOML"),
        ("version = 1\nentry = []", "unknown key 'entry'"),
        ("version = 1\nignore = 'a'", "ignore must be a list of strings"),
        ("version = 1\nexclude = ['[a']", "not a valid pattern: [a"),
        ("version = 1\nmodels = ['m.toml']", "models: m.toml: no such file"),
        ("version = 1\nframeworks = 1", "write each framework as a table"),
        ("version = 1\n[frameworks.a]\nenabled_by = 'a'", "[frameworks.a]: enabled_by must be a list of strings"),
        ("version = 1\n[frameworks.a]\nentries = [{files = ['a'], role = 'x'}]", "unknown role 'x'"),
        ("version = 1\n[frameworks.a]\nentries = [{}]", "an entry needs `files`"),
    ],
)
def test_a_fault_in_the_settings_is_named(tmp_path, run, text, message):
    write_files(tmp_path, {"jscfa.toml": text, "main.js": ""})
    status, _, err = run("analyze", ".")
    assert (status, "jscfa.toml" in err, message in err, err.count("\n")) == (1, True, True, 1), err


def test_a_long_table_of_routes_is_followed_to_its_end(tmp_path):
    routes = "".join(f"{{ children: [{{ view: () => import('./view{number}.js') }}] }}," for number in range(60))
    files = {f"view{number}.js": "export default { mounted() {} };" for number in range(60)}
    write_files(tmp_path, files | {"main.js": f"import {{ createRouter }} from 'router'; createRouter([{routes}]);"})
    with jscfa.analyze(tmp_path / "main.js") as results:
        assert list(results.sql("SELECT liveness FROM functions WHERE name = 'mounted'").liveness) == ["live"] * 60


@pytest.mark.parametrize(
    ("orphans", "options", "expected"), [(9, {}, "dead"), (10, {}, "possible"), (10, {"entry": ["main.js"]}, "dead")]
)
def test_a_package_that_is_mostly_orphans_is_in_doubt(tmp_path, orphans, options, expected):
    files = {"package.json": '{"main": "main.js"}', "main.js": "exports.a = 1;"}
    files |= {f"views/v{number}.js": "exports.show = () => {};" for number in range(orphans)}
    assert liveness(write_files(tmp_path, files), **options)["views/v0.js"] == expected


def test_minified_code_counts_as_built_whatever_its_name(tmp_path, monkeypatch):
    monkeypatch.setattr(weighing, "LIMIT", 30)
    files = {"package.json": '{"main": "main.js"}', "main.js": "require('./parser');", "parser.js": "f();" * 6000}
    with jscfa.analyze(write_files(tmp_path, files), root=tmp_path) as results:
        assert dict(results.sql("SELECT path, status FROM files").values) == {"main.js": "ok", "parser.js": "skipped"}
        assert list(results.holes.kind) == ["left-out"]
        assert any(message.endswith("analyses them): parser.js") for message in results.diagnostics.message)


def test_absent_packages_share_one_warning(tmp_path, run):
    write_files(tmp_path, {"a.js": "require('one'); require('@two/x/y');\nrequire('@two/x'); require('./gone');"})
    absent, gone = run("analyze", "a.js")[2].splitlines()
    assert absent.endswith("recorded by name: @two/x, one")
    assert gone.startswith("warning: a.js:2: cannot resolve './gone'")


@pytest.mark.parametrize(("target", "status"), [("http2go.get", 1), ("http2go.put", 0), ("http2go.Pool.drain", 1)])
def test_a_member_of_an_installed_package_is_a_target(tmp_path, run, target, status):
    package = "exports.get = make(); exports.put = () => {}; function make() { return () => new Pool().drain(); }"
    files = {
        "main.js": "const { get: fetch } = require('http2go'); fetch();",
        "node_modules/http2go/package.json": '{"name": "http2go"}',
        "node_modules/http2go/index.js": package + "class Pool { drain() {} }",
    }
    write_files(tmp_path, files)
    run("analyze", "main.js")
    assert run("path", "results.duckdb", "--to", target, "--fail")[::2] == (status, "")
