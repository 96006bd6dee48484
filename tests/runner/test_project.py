"""`jscfa.Project`, as a user's program drives it."""

import inspect
import os
import shutil

import pytest
from extractor.projects import link, write

import jscfa

MAIN = 'const { run } = require("./lib");\nrun(function job() {});\n'
LIB = "function helper() {}\nexports.run = function run(f) { f(); };\n"


def edges(results):
    return set(map(tuple, results.sql("SELECT caller, callee FROM calls WHERE kind = 'call'").values))


def metric(results, name):
    return dict(results.metrics.values)[name]


def assert_as_fresh(results, paths, **keywords):
    with jscfa.analyze(paths, **keywords) as fresh:
        assert [name for name in dir(fresh) if name not in dir(results)] == []
        tables = fresh.sql("SELECT schema, name FROM (SHOW ALL TABLES) WHERE database = 'results'")
        for schema, name in tables.values:
            if name not in ("metrics", "decisions"):
                query = f"FROM {schema}.{name} ORDER BY ALL"
                assert results.sql(query).equals(fresh.sql(query)), name


def test_it_takes_the_arguments_of_analyze():
    assert inspect.signature(jscfa.Project).parameters == inspect.signature(jscfa.analyze).parameters
    with pytest.raises(TypeError, match=r"Project.*'colour'"):
        jscfa.Project("main.js", colour=True)


def test_a_wrong_argument_fails_at_once(tmp_path):
    with pytest.raises(jscfa.JscfaError, match=r"gone\.js: no such file"):
        jscfa.Project(tmp_path / "gone.js")
    with pytest.raises(jscfa.JscfaError, match="9-nonsense"):
        jscfa.Project(tmp_path, sensitivity="9-nonsense")


@pytest.mark.parametrize("keywords", [{}, {"values": True}], ids=["default", "values"])
def test_an_edit_is_read_and_earlier_results_stay(tmp_path, keywords):
    main = write(tmp_path, {"main.js": MAIN + "const key = Symbol(); key;\n", "lib.js": LIB}) / "main.js"
    with jscfa.Project(main, cache=False, **keywords) as project:
        first = project.update()
        write(tmp_path, {"lib.js": "// 😀\n" + LIB.replace("f();", "helper(1 + 2, [f]);")})
        second = project.update()
    assert edges(first) == {("<module>", "exports.run"), ("exports.run", "job")}
    assert edges(second) == {("<module>", "exports.run"), ("exports.run", "helper")}
    assert [metric(first, name) for name in ("extracted_files", "solved_afresh")] == [2, 1]
    assert [metric(second, name) for name in ("extracted_files", "solved_afresh")] == [1, 0]
    assert_as_fresh(second, main, cache=False, **keywords)
    with pytest.raises(jscfa.JscfaError, match="closed"):
        project.update()


def test_an_edit_that_keeps_size_and_time_is_seen(tmp_path):
    main = write(tmp_path, {"main.js": "function a() {} function b() {} a();"}) / "main.js"
    with jscfa.Project(main) as project:
        project.update()
        status = main.stat()
        main.write_text("function a() {} function b() {} b();")
        os.utime(main, ns=(status.st_atime_ns, status.st_mtime_ns))
        assert edges(project.update()) == {("<module>", "b")}


def test_files_and_settings_come_and_go(tmp_path):
    files = {"package.json": {"name": "app", "main": "main.js"}, "main.js": MAIN + 'require("@x");', "lib.js": LIB}
    write(tmp_path, files | {"one.js": "(function one() {})();", "two.js": "(function two() {})();"})

    def live():
        with project.update() as results:
            return set(results.sql("SELECT file FROM functions WHERE liveness = 'live'").file)

    with jscfa.Project(tmp_path) as project:
        assert live() == {"main.js", "lib.js"}
        (tmp_path / "lib").mkdir()
        (tmp_path / "lib.js").rename(tmp_path / "lib/index.js")
        assert live() == {"main.js", "lib/index.js"}
        write(tmp_path, {"tsconfig.json": {"compilerOptions": {"paths": {"@x": ["./one.js"]}}}})
        assert live() == {"main.js", "lib/index.js", "one.js"}
        write(tmp_path, {"package.json": {"name": "app", "main": "two.js"}})
        shutil.rmtree(tmp_path / "lib")
        (tmp_path / "main.js").unlink()
        assert live() == {"two.js"}
        write(tmp_path, {"jscfa.toml": 'version = 1\nentries = ["one.js"]', "new.js": "", "old.js": link("nowhere")})
        assert live() == {"one.js", "two.js"}
        write(tmp_path, {".gitignore": "new.js"})
        results = project.update()
    assert "new.js" not in set(results.files.path)
    assert_as_fresh(results, tmp_path)


def test_a_failed_update_keeps_the_file_and_the_project(tmp_path, monkeypatch):
    write(tmp_path, {"main.js": MAIN, "lib.js": LIB, "elsewhere/x": ""})
    monkeypatch.chdir(tmp_path)
    with jscfa.Project("main.js", output="out.duckdb") as project:
        first = project.update()
        monkeypatch.chdir("elsewhere")
        (tmp_path / "main.js").unlink()
        with pytest.raises(jscfa.JscfaError, match=r"main\.js: no such file"):
            project.update()
        assert edges(jscfa.load(tmp_path / "out.duckdb")) == edges(first)
        write(tmp_path, {"main.js": MAIN.replace("job", "task") + "let = = ("})
        results = project.update()
    assert (
        edges(results)
        == edges(jscfa.load(tmp_path / "out.duckdb"))
        == {("<module>", "exports.run"), ("exports.run", "task")}
    )
    assert ("exports.run", "job") in edges(first)
    assert list(results.files.status) == ["ok", "partial"]


def test_changed_models_are_read(tmp_path):
    files = {"main.js": "later(function job() {}, function other() {});", "models.toml": "version = 1"}
    write(tmp_path, files)
    with jscfa.Project(tmp_path / "main.js", models=tmp_path / "models.toml") as project:
        project.update()
        write(tmp_path, {"models.toml": 'version = 1\n[functions]\nlater = "arg1()"'})
        assert list(project.update().sql("SELECT callee FROM calls WHERE kind = 'callback'").callee) == ["other"]


@pytest.mark.souffle
def test_souffle_solves_each_update_afresh(tmp_path):
    main = write(tmp_path, {"main.js": MAIN, "lib.js": LIB}) / "main.js"
    with jscfa.Project(main, engine="souffle", textbook=True, sensitivity="0-cfa") as project:
        project.update()
        write(tmp_path, {"lib.js": LIB.replace("f();", "helper();")})
        results = project.update()
    assert (edges(results), metric(results, "solved_afresh")) == (
        {("<module>", "exports.run"), ("exports.run", "helper")},
        1,
    )
