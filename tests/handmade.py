"""A small program and a solution written out by hand, so that tables are tested apart from the extractor and rules."""

from array import array
from collections import defaultdict

from pyroaring import BitMap

from jscfa.extractor.facts import Application, Diagnostic, Entry, FileFacts, Program, SourceFile, Variable
from jscfa.options import Options
from jscfa.results.tables import tabulate
from jscfa.results.writer import write_results

MAIN = """\
const lib = require("./lib");
function run(task) {
  task();
  fs.readFile(box.size);
}
function unused() { lost(); }
run(lib.greet); mystery();
"""
LIB = "exports.greet = () => {};\n"

# The ids of the program. Those of lib.js come first, as its path does.
LIB_MODULE, GREET = 0, 1
MODULE, REQUIRE, RUN, TASK, CALL_TASK, READ_FILE, BOX_SIZE, UNUSED, LOST, CALL_RUN, MYSTERY, LIB_GREET = range(2, 14)
_MAIN_IDS = [
    ((1, 1, 8, 1), MODULE),
    ((1, 13, 1, 29), MODULE),
    ((2, 1, 5, 2), MODULE),
    ((2, 14, 2, 18), RUN),
    ((3, 3, 3, 9), RUN),
    ((4, 3, 4, 24), RUN),
    ((4, 15, 4, 23), RUN),
    ((6, 1, 6, 30), MODULE),
    ((6, 21, 6, 27), UNUSED),
    ((7, 1, 7, 15), MODULE),
    ((7, 17, 7, 26), MODULE),
    ((7, 5, 7, 14), MODULE),
]


def program(greet="exports.greet"):
    lib = FileFacts(
        "commonjs",
        places=array("i", [1, 1, 2, 1, 1, 17, 1, 25]),
        owners=array("i", [0, 0]),
        functions=[(0, "<module>"), (1, greet)],
    )
    calls = {
        REQUIRE: 'require("./lib")',
        CALL_TASK: "task()",
        READ_FILE: "fs.readFile(box.size)",
        LOST: "lost()",
        CALL_RUN: "run(lib.greet)",
        MYSTERY: "mystery()",
    }
    main = FileFacts(
        "commonjs",
        places=array("i", [number for span, _ in _MAIN_IDS for number in span]),
        owners=array("i", [owner - MODULE for _, owner in _MAIN_IDS]),
        functions=[(0, "<module>"), (RUN - MODULE, "run"), (UNUSED - MODULE, "unused")],
        variables=[Variable(REQUIRE - MODULE, "lib", 0, 1, 7), Variable(TASK - MODULE, "task", RUN - MODULE, 2, 14)],
        calls=[(site - MODULE, text) for site, text in calls.items()],
    )
    files = [
        SourceFile("big.js", None, None, "skipped", False, "", 0, None, [Diagnostic("warning", None, "too large")]),
        SourceFile("lib.js", "lib", "1.0.0", "ok", False, LIB, 0, lib, []),
        SourceFile("main.js", None, None, "ok", True, MAIN, MODULE, main, []),
    ]
    return Program(files, {}, LIB_GREET + 1, 2, Application([Entry("main.js", None, "production", "was named")]))


def relations(values=(10, 11, 12, 13)):
    """`values` are the engine's numbers. Two of them stand for `greet` in different contexts."""
    exports, greet, greet_again, text = values
    return {
        "reachable": [(MODULE,), (LIB_MODULE,), (RUN,), (GREET,)],
        "reachable_site": [(REQUIRE,), (CALL_TASK,), (READ_FILE,), (CALL_RUN,), (MYSTERY,)],
        "call_edge": [
            (CALL_RUN, RUN, "call"),
            (REQUIRE, LIB_MODULE, "import"),
            (CALL_TASK, GREET, "call"),
            (CALL_TASK, GREET, "guess"),
            (BOX_SIZE, GREET, "accessor"),
        ],
        "outside_call": [(READ_FILE, "fs.readFile", "external")],
        "points_to": [
            (REQUIRE, exports),
            (TASK, greet),
            (TASK, greet_again),
            (LIB_GREET, greet_again),
            (BOX_SIZE, text),
        ],
        "value_description": [
            (exports, "object", LIB_MODULE, "exports"),
            (greet, "function", GREET, "greet"),
            (greet_again, "function", GREET, "greet"),
            (text, "string", -1, r"a\tb\ud800"),
        ],
        "listener": [(READ_FILE, exports, "data", GREET)],
        "hole": [(MYSTERY, "unresolved")],
        "coarsened": [(RUN, "too many contexts"), (UNUSED, "too many contexts")],
    }


class Solution:
    partial = False
    profile = ()

    def __init__(self, rows):
        self._rows = rows

    def rows(self, relation):
        return self._rows.get(relation, [])

    def packed(self, relation):
        return None

    packed_sets = packed

    def sets(self, relation):
        sets = defaultdict(BitMap)
        for key, member in self.rows(relation):
            sets[key].add(member)
        return sets.items()


def write(path, *, greet="exports.greet", rows=None, stopped_by=None):
    tables = tabulate(program(greet), Solution(relations() if rows is None else rows), stopped_by)
    write_results(path, tables, Options(paths=("/project/main.js",), root="/project", sensitivity="1-cfa"))
    return path
