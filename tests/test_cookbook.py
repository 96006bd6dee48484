"""Runs each recipe of docs/python.md, and compares its answer with the one that the page shows."""

import re
from contextlib import chdir
from pathlib import Path

import pytest

import jscfa
from jscfa import cli
from jscfa.cli.output import table_lines

PROJECT = Path(__file__).parents[1]
PAGE = (PROJECT / "docs" / "python.md").read_text(encoding="utf-8")
RECIPE = re.compile(r"^### ([^\n]*)\n.*?```(sql|python)\n(.*?)```\n\n```text\n(.*?)```", re.S | re.M)
SHOP = "datasets/examples/shop"


@pytest.fixture(scope="module")
def sources(tmp_path_factory):
    folder = tmp_path_factory.mktemp("cookbook")
    with chdir(PROJECT):
        assert cli.run(["batch", SHOP, "-o", str(folder / "corpus")]) == 0
        return jscfa.analyze(f"{SHOP}/main.js", root=SHOP), jscfa.load(folder / "corpus")


def answer_to(recipe, single, batch):
    scope = {"results": batch if recipe.start() > PAGE.index("## Recipes for batches") else single}
    with chdir(PROJECT):
        exec(recipe[3] if recipe[2] == "python" else f"answer = results.sql({recipe[3]!r})", scope)
    table = scope["answer"].to_dict("split")
    return "".join(f"{line}\n" for line in table_lines(table["columns"], table["data"]))


def test_every_recipe_is_run():
    assert len(RECIPE.findall(PAGE)) == PAGE.count("\n### ") >= 12


@pytest.mark.parametrize("recipe", list(RECIPE.finditer(PAGE)), ids=lambda recipe: recipe[1])
def test_recipe(recipe, sources):
    assert answer_to(recipe, *sources) == recipe[4]
