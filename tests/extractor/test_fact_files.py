import re
import subprocess
from pathlib import Path

import pytest
from extractor.projects import extracted
from hypothesis import given, settings
from hypothesis import strategies as st

from jscfa.extractor.fact_files import write_facts
from jscfa.extractor.schema import COLUMNS
from jscfa.extractor.symbols import as_name, as_written, escape, escape_name, unescape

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


@settings(derandomize=True)
@given(*[st.text(st.sampled_from("@\ufdd001\\u4a\n"))] * 2)
def test_names_never_look_like_keys_and_join_as_their_texts_do(first, second):
    def symbol(text):
        return escape_name(as_name(text))

    assert "@" not in symbol(first)
    assert unescape(symbol(first)) == as_written(as_name(first)) == first
    assert symbol(first) + symbol(second) == symbol(first + second)


def test_an_at_sign_is_escaped_in_keys_literals_and_exports(tmp_path):
    source = "const o = {'@value'() {}}; f(o['@element'], o[Symbol.iterator], 'a@b'); export {o as '@error'}"
    program = extracted(tmp_path, {"a.js": source})
    rows = program.relations
    assert {row[2] for row in rows["define"]} == {"\\u0040value"}
    assert {row[3] for row in rows["load"]} == {"\\u0040element", "@@iterator"}
    assert {row[3] for row in rows["store"]} == {"\\u0040error"}
    assert {row[2] for row in rows["string_literal"]} == {"a\\u0040b"}
    assert [name for _, name in program.files[0].facts.functions] == ["<module>", "@value"]
