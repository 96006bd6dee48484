import pytest

import jscfa
from jscfa import budget, cli
from jscfa.cli.parameters import mebibytes
from jscfa.errors import UsageError
from jscfa.options import Options
from jscfa.results.reader import Database


def test_the_default_root_is_the_current_folder_or_else_the_common_one(tmp_path, monkeypatch):
    for folder in ("app/src", "app/test", "app2"):
        (tmp_path / folder).mkdir(parents=True)
    (tmp_path / "app/src/a.js").touch()
    monkeypatch.chdir(tmp_path)
    assert Options(("app/src/a.js",)).resolved().root == str(tmp_path)
    monkeypatch.chdir(tmp_path / "app2")
    assert Options(("../app/src/a.js",)).resolved().root == str(tmp_path / "app/src")
    assert Options(("../app/src/a.js", "../app/test")).resolved().root == str(tmp_path / "app")


def test_options_survive_json():
    options = Options(("a", "é\udcff"), root="/", exclude=("*.min.js",), timeout=1.5, correlation=False)
    assert Options.from_json(options.to_json()) == options


@pytest.mark.parametrize(
    "wrong",
    [{"engine": "x"}, {"compile": True}, {"engine": "souffle", "profile": True}, {"timeout": 0}, {"max_memory": -1}],
)
def test_senseless_options_are_refused(wrong):
    with pytest.raises(UsageError):
        Options(("a.js",), **wrong)


def test_memory_sizes():
    assert [mebibytes(size) for size in ("512", "800M", "1.5G", "2GiB", "4gb")] == [512, 800, 1536, 2048, 4096]
    with pytest.raises(UsageError):
        mebibytes("lots")


def test_a_budget_names_the_limit_that_it_met(monkeypatch):
    clock = iter([100, 101.9, 102])
    with monkeypatch.context() as patch:
        patch.setattr(budget.time, "monotonic", lambda: next(clock))
        timed = budget.Budget(seconds=2)
        answers = [timed.is_spent() for _ in range(3)]
    assert (answers, timed.reason) == ([False, False, True], "the time limit of 2 s")
    small = budget.Budget(mebibytes=1)
    assert (small.is_spent(), small.reason) == (budget.AT_ONCE, "the memory limit of 1 MiB")
    assert not budget.Budget(mebibytes=2**30).is_spent()


def test_flags_and_keywords_give_the_same_options(tmp_path):
    main = tmp_path / "main.js"
    main.write_text("")
    flags = ["--no-deps", "--exclude", "a", "--exclude", "b", "--without", "names", "--max-memory", "3G"]
    assert cli.run(["analyze", str(main), "-o", str(tmp_path / "flags"), *flags]) == 0
    keywords = {"deps": False, "exclude": ["a", "b"], "without": "names", "max_memory": 3072}
    jscfa.analyze(main, output=tmp_path / "keywords", **keywords).close()
    expected = Options((str(main),), deps=False, exclude=("a", "b"), without=("names",), max_memory=3072).resolved()
    for name in ("flags", "keywords"):
        with Database(tmp_path / name) as database:
            assert database.options == expected
    assert expected.as_flags("switches", "deps") == ["--without", "names", "--no-deps"]


def test_a_keyword_that_a_function_lacks_is_refused():
    with pytest.raises(TypeError, match=r"compare\(\) got an unexpected keyword argument 'typestate'"):
        jscfa.compare("main.js", typestate="node-fs")


def test_batches_and_comparisons_take_the_layers(tmp_path):
    (tmp_path / "app").mkdir()
    (tmp_path / "app/main.js").write_text("function never() {}\nconst on = false;\nif (on) never();\n")
    assert cli.run(["batch", str(tmp_path / "app"), "-o", str(tmp_path / "batch"), "--values"]) == 0
    with jscfa.load(tmp_path / "batch") as results:
        assert list(results.sql("SELECT constant FROM variable_values WHERE variable = 'on'").constant) == ["false"]
    edges = [jscfa.compare(tmp_path / "app", "0-cfa", values=values).metrics.call_edges[0] for values in (False, True)]
    assert edges == [1, 0]
