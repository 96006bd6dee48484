"""What an edit does to the facts that an updating engine is given."""

import random

import pytest
from extractor.lowering.test_properties import modern_program
from extractor.projects import write
from hypothesis import given, settings
from hypothesis import strategies as st

from jscfa.extractor.linking import relocator
from jscfa.extractor.memory import Memory
from jscfa.extractor.numbering import Numbering
from jscfa.extractor.options import LoweringOptions
from jscfa.extractor.program import extract
from jscfa.extractor.schema import ALL_COLUMNS

FIRST = "function first(list) {\n  return list.map((x) => x.id);\n}\n"
SECOND = "function second(o, k) {\n  const copy = {};\n  copy[k] = o[k];\n  return first([copy]);\n}\n"
THIRD = "function third(list) {\n  if (list) return list.map((x) => x.id);\n  return 'none';\n}\n"
LAST = "module.exports = { first, second, third };\n"
FILES = {
    "a.js": FIRST + SECOND + THIRD + LAST,
    "main.js": "require('./a').second(require('./z'), 'k');",
    "z.js": "exports.k = () => 1;",
}


class Edited:
    def __init__(self, root, files=FILES, ordered=False):
        self.root, self.options = root, LoweringOptions(ordered=ordered)
        self.memory, self.numbering, self.facts = Memory(), Numbering(ALL_COLUMNS), set()
        self.edit(files)

    def edit(self, files):
        """The facts that are removed, and those that are added."""
        write(self.root, files)
        self.program = extract([self.root / "main.js"], self.root, options=self.options, memory=self.memory)
        others = {name: [] for name in ALL_COLUMNS} | self.program.relations
        self.relations = self.numbering.renumber(self.program, others, 0)
        before, self.facts = self.facts, {(name, *row) for name, rows in self.relations.items() for row in rows}
        return before - self.facts, self.facts - before

    def ids_of(self, *functions):
        """The lasting ids of those functions of a.js, and of all inside them."""
        file, dense = self.program.files[0], self.numbering.program_ids() or range(self.program.id_count)
        lasting = {id: each for each, id in enumerate(dense)}
        inside = {id for id, name in file.facts.functions if name in functions}
        for id, _ in file.facts.functions:
            inside |= {id} if file.facts.owners[id] in inside else set()
        return {lasting[id] for id, owner in enumerate(file.facts.owners) if id in inside or owner in inside}


def names(facts):
    return sorted(fact[0] for fact in facts)


@pytest.mark.parametrize("ordered", [False, True])
def test_comments_and_layout_change_no_fact(tmp_path, ordered):
    project = Edited(tmp_path, ordered=ordered)
    assert project.edit({"a.js": "// 😀\n\n" + FILES["a.js"].replace("  ", "\t").replace(";\n", "; ")}) == (
        set(),
        set(),
    )
    assert project.program.extracted == 1


def test_one_more_call_changes_only_its_own_rows_and_two_sizes(tmp_path):
    project = Edited(tmp_path)
    removed, added = project.edit({"a.js": FILES["a.js"].replace("  const copy", "  o.check(k);\n  const copy")})
    assert names(removed) == ["function", "function"]
    assert names(added) == ["argument", "argument", "call", "function", "function", "load", "method_call"]


@pytest.mark.parametrize("ordered", [False, True])
@pytest.mark.parametrize(
    "text",
    [
        FIRST + "function second(p) { while (p) p = p.next((x) => x.id); }\n" + THIRD + LAST,
        FIRST.replace("first", "zeroth") + FIRST + SECOND + THIRD + LAST,
        THIRD + SECOND + FIRST + LAST,
        FIRST + THIRD + LAST,
        (FIRST + SECOND.replace("o[k]", "o[k].p") + THIRD + LAST).replace("\n", " "),
        "(function () {\n" + FIRST + SECOND + THIRD + LAST + "})();",
    ],
    ids=["rewritten", "inserted", "reordered", "deleted", "minified", "wrapped"],
)
def test_untouched_functions_keep_their_ids_and_rows(tmp_path, text, ordered):
    project = Edited(tmp_path, ordered=ordered)
    ids = project.ids_of("first", "third")
    removed, _ = project.edit({"a.js": text})
    assert project.ids_of("first", "third") == ids
    assert [fact for fact in removed if fact[1] in ids] == []


def test_a_file_that_moves_or_comes_in_between_renumbers_none(tmp_path):
    project = Edited(tmp_path)
    (tmp_path / "z.js").rename(tmp_path / "0.js")
    assert project.edit({"main.js": FILES["main.js"].replace("./z", "./0")}) == (set(), set())
    removed, added = project.edit({"b.js": "", "0.js": FILES["z.js"] + "require('./b');"})
    assert names(removed) == ["function"]
    assert {"import", "module", "resolves_to"} <= set(names(added))


def test_what_has_not_changed_is_the_same_list(tmp_path):
    project = Edited(tmp_path)
    before = project.relations
    project.edit({"z.js": "exports.j = () => 1;"})
    assert [name for name, rows in project.relations.items() if rows is not before[name]] == ["store"]


@settings(derandomize=True, deadline=None, max_examples=8, database=None)
@given(st.integers(0, 2**32).map(random.Random), st.booleans())
def test_the_facts_are_those_of_a_fresh_extraction_but_for_their_ids(tmp_path_factory, rng, ordered):
    root = tmp_path_factory.mktemp("edited")
    project, parts = Edited(root, ordered=ordered), {"a.js": [], "z.js": []}
    for _ in range(4):
        name = rng.choice(list(parts))
        start = rng.randint(0, len(parts[name]))
        parts[name][start : start + rng.randrange(2)] = [modern_program(rng)]
        project.edit({name: "\n".join(parts[name])})
        fresh = extract([root / "main.js"], root, options=project.options)
        ids = project.numbering.program_ids() or list(range(fresh.id_count))
        for relation, rows in project.relations.items():
            assert relocator(ALL_COLUMNS[relation])(rows, ids) == fresh.relations.get(relation, []), relation
