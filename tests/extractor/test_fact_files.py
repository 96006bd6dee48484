import re
import subprocess
from pathlib import Path

import pytest
from extractor.projects import extracted
from hypothesis import given, settings
from hypothesis import strategies as st

from jscfa.extractor.fact_files import write_facts
from jscfa.extractor.schema import COLUMNS
from jscfa.extractor.symbols import escape, unescape

FACTS = Path(__file__).parents[2] / "rules" / "facts.dl"
ODD = ["", " ", '"', '"a"', "'", "[", "[1, 2", "]", "a,b", "\t", "\\t", "\n", "a\r", "\0", "\\", "é😀", "\ud800", "nil"]


def test_the_table_of_columns_matches_the_rules():
    text = FACTS.read_text()
    letters = {"number": "n", "symbol": "s", "Id": "i"}
    for name, base in re.findall(r"^\.type (\w+) = (\w+)", text, re.MULTILINE):
        letters[name] = letters[base]
    assert {
        name: "".join(letters[column] for column in re.findall(r":\s*(\w+)", columns))
        for name, columns in re.findall(r"^\.decl (\w+)\(([^)]*)\)", text, re.MULTILINE)
    } == COLUMNS


@settings(derandomize=True)
@given(st.text(st.sampled_from("\\tnu0d8\t\n\r\0\u2028\udc00") | st.characters()))
def test_an_escaped_symbol_is_one_field_and_can_be_restored(text):
    symbol = escape(text)
    assert unescape(symbol) == text
    assert f"<{symbol}>".encode().decode().splitlines() == [f"<{symbol}>"]
    assert "\t" not in symbol


def test_every_relation_gets_a_file_with_escaped_symbols(tmp_path):
    program = extracted(tmp_path, {"a.js": r"f('a\tb\\', require('x\ny'))"})
    write_facts(program.relations, tmp_path / "out")
    assert {path.stem for path in (tmp_path / "out").iterdir()} == set(COLUMNS)
    assert "\ta\\tb\\\\\n" in (tmp_path / "out/string_literal.facts").read_text()
    assert (tmp_path / "out/resolves_outside.facts").read_text().endswith("\tx\\ny\n")
    assert (tmp_path / "out/await.facts").read_text() == ""


@pytest.mark.souffle
def test_odd_strings_survive_souffle(tmp_path):
    rows = [(escape(text), index, escape(text)) for index, text in enumerate(ODD)]
    write_facts({"given": rows}, tmp_path)
    (tmp_path / "copy.dl").write_text(
        ".decl given(a: symbol, n: number, b: symbol)\n.input given\n"
        ".decl same(n: number, a: symbol)\n.output same\nsame(n, a) :- given(a, n, a).\n"
    )
    subprocess.run(["souffle", "copy.dl"], cwd=tmp_path, check=True, timeout=60)
    lines = (tmp_path / "same.csv").read_bytes().decode().split("\n")[:-1]
    assert {int(n): unescape(text) for n, text in (line.split("\t") for line in lines)} == dict(enumerate(ODD))
