import random

import handmade
import pytest
from browser import Browser
from repositories import write_files

import jscfa
from jscfa import cli
from jscfa.report.data import report_data
from jscfa.report.document import render
from jscfa.results.reader import Database

HOSTILE = "</script><img src=x onerror=alert(1)><!--$title"
MAIN = "<b>&main.js"
PROGRAM = {
    "package.json": '{"name": "app"}',
    MAIN: f"""\
const query = require("query");
function handle() {{ query.parse(); ({{}}).lost(); }}
handle();
({{ "{HOSTILE}"() {{ handle(); }} }})["{HOSTILE}"]();
""",
    "node_modules/query/package.json": '{"name": "query", "version": "2.0.0"}',
    "node_modules/query/index.js": "function split() {}\nfunction parse() { split(); }\nexports.parse = parse;\n",
}


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    folder = write_files(tmp_path_factory.mktemp("app"), PROGRAM)
    jscfa.analyze(folder / MAIN, root=folder, output=folder / "results.duckdb").close()
    assert cli.run(["report", str(folder / "results.duckdb"), "-o", str(folder / "report.html")]) == 0
    return folder / "report.html"


@pytest.fixture(scope="module")
def browser(chromium, tmp_path_factory):
    browser = Browser(chromium, tmp_path_factory.mktemp("profile"))
    yield browser
    browser.close()


@pytest.fixture
def page(browser, report):
    browser.open(report)
    yield browser
    assert browser.errors() == []
    assert [url for url in browser.requests() if not url.startswith("data:")] == [report.as_uri()]


def nodes(page):
    return sorted(page.texts(".node text:not(.sub)"))


def test_one_file_with_the_licence_of_its_library(report, run_jscfa):
    text = report.read_text(encoding="utf-8")
    assert text.count("</script") == 3
    assert "Permission is hereby granted" in text
    results = report.with_name("results.duckdb")
    assert run_jscfa("report", results, "-o", results).status == 2


def test_the_graph_opens_from_packages_to_functions(page):
    assert page.texts("#summary dd") == ["2", "2", "6", "6", "0", "0", "6", "1"]
    assert nodes(page) == ["app", "query"]
    page.click(".node text", "query")
    assert nodes(page) == ["app", "index.js"]
    page.click(".node text", "index.js")
    assert nodes(page) == ["app", "index.js", "parse", "split"]
    page.click(".node text", "parse")
    assert nodes(page) == [MAIN, "handle", "parse", "split"]
    assert page.texts("#crumbs a") == ["All packages", "query", "index.js", "parse"]


def test_search_shows_the_chain_and_the_calls_beside_the_source(page):
    page.search("query parse")
    assert page.texts("#found .name") == ["parse"]
    page.click("#found .name", "parse")
    assert page.texts("#chain .name") == [MAIN, "handle", "parse"]
    assert (page.texts("#callers .name"), page.texts("#callees .name")) == (["handle"], ["split"])
    assert page.texts(".current code") == ["function parse() { split(); }"]
    page.click("#callers .name", "handle")
    assert page.texts(".current code") == [PROGRAM[MAIN].splitlines()[1]]


def test_unresolved_calls(page):
    page.click("#tabs button", "Unresolved")
    assert page.texts("#found .name") == ["({}).lost()"]
    page.click("#found .name", "({})")
    assert page.texts(".current.unresolved a") == ["2"]


def test_holes_and_liveness(browser, tmp_path):
    doubt = {
        "reachable": [(handmade.MODULE,), (handmade.RUN,)],
        "hole": [(handmade.MYSTERY, "unresolved"), (handmade.TASK, HOSTILE)],
        "suspects": [(handmade.MYSTERY, handmade.UNUSED)],
        "possible": [(handmade.UNUSED,)],
    }
    with Database(handmade.write(tmp_path / "r.duckdb", rows=doubt)) as database:
        (tmp_path / "report.html").write_text(render(report_data(database, "doubt")), encoding="utf-8")
    browser.open(tmp_path / "report.html")
    assert browser.texts("#found .tag") == ["entry", "dead", "dead", "possible"]
    assert browser.texts("#worst .name") == ["mystery()"]
    assert "--models" in browser.texts("#worst .advice")[-1]
    browser.click("#found .name", "unused")
    assert (browser.texts(".head .tag"), browser.texts("#doubt .name")) == (["possible"], ["mystery()"])
    browser.click("#tabs button", "Holes")
    assert browser.texts("#found .tag") == ["unresolved", HOSTILE]
    browser.click("#found .name", "mystery")
    assert browser.texts(".current a") == ["7"]
    assert browser.errors() == []


def test_names_and_source_stay_text(page):
    page.search("onerror")
    page.click("#found .name", "")
    assert HOSTILE in page.texts("h2")[0]
    assert page.texts(".current code") == [PROGRAM[MAIN].splitlines()[3]]
    assert page.texts("h1") == [MAIN]
    assert page.texts("img, b") == []


def test_a_large_program_is_drawn_a_part_at_a_time(browser, report, tmp_path):
    pick = random.Random(1).randrange
    with Database(report.with_name("results.duckdb")) as database:
        data = report_data(database, "large")
    data |= {
        "files": [(f"p{n % 90}/f{n}.js", f"p{n % 90}", "1", n == 0, "f();\n" * 2000) for n in range(400)],
        "functions": [(f"f{n}", n % 400, 1 + n // 4, 1, 2 + n // 4, "live", None) for n in range(6000)],
        "sites": [(pick(6000), 1, 1, "f()", n % 5 == 0) for n in range(20_000)],
        "calls": [(pick(20_000), 0 if n % 10 == 0 else pick(6000), "call") for n in range(50_000)],
        "lastCalls": [],
    }
    (tmp_path / "large.html").write_text(render(data), encoding="utf-8")
    browser.open(tmp_path / "large.html")
    for address in ("", "package-0", "file-0", "function-0"):
        browser.evaluate(f"location.hash = '{address}'")
        browser.settle()
        assert 8 < len(nodes(browser)) < 40
        assert browser.evaluate("document.querySelectorAll('*').length") < 5000
    before = len(browser.texts("#callers .row"))
    browser.click("#callers .more", "Show more")
    assert len(browser.texts("#callers .row")) == 2 * before
    assert browser.errors() == []
