"""The default policy keeps apart what a module sets up, however often it does so."""

import pytest

import jscfa

# More than a variable holds, and more than a function's first frames.
MANY = 40


def each(text):
    return "".join(text.replace("#", str(number)) for number in range(MANY))


def second_line_calls(root, source):
    (root / "main.js").write_text(source)
    with jscfa.analyze(root / "main.js") as results:
        return set(results.sql("SELECT callee FROM calls WHERE line = 2 AND callee_id NOT NULL").callee)


def test_the_tables_of_a_dispatcher(tmp_path):
    padding = each("console.log(table.size#);")
    source = (
        f"function build(table) {{ {padding} return name =>\ntable[name]();\n}}"
        f"{each('build({ visit: function visit#() {} })(process.argv[2]);')}"
    )
    assert second_line_calls(tmp_path, source) == set(each("visit# ").split())


CLASSES = "function define(type) { type.add = function (name, job) { this.prototype[name] = job; }; return type; }"
CLASSES += each("const Type# = define(function () {});")
ADD = "function (type, job) { type.add('run', job); }"
JOBS = each("add(Type#, function job#() {});") + "const made = new Type7();\nmade.run();\n"
# Without it, a second pass would find the contexts.
CROWD = "const crowd = [" + each("{}, ") + "];" + "crowd.pop().next;" * 1100


@pytest.mark.parametrize(
    "source",
    [
        f"{CLASSES} const add = {ADD}; {JOBS}",
        f"(function (factory) {{ factory(); }})(function () {{ {CLASSES} const add = {ADD}; {JOBS} }});",
        f"{CLASSES} (function (add) {{ {JOBS} }})({ADD});",
    ],
    ids=["in a module", "in a wrapper", "through a parameter"],
)
def test_methods_that_a_helper_adds_to_classes(tmp_path, source):
    assert second_line_calls(tmp_path, CROWD + source) == {"job7"}


def test_a_crowd_in_the_frame_without_a_context_costs_no_other_its_own(tmp_path):
    source = (
        "const same = value => value, inside = () => {" + each("same(function other#() {});") + "}; inside();"
        f"{each('const got# = same(function job#() {});')}\ngot7();"
    )
    assert second_line_calls(tmp_path, CROWD + source) == {"job7"}


def test_classes_that_are_built_from_lists_of_descriptors(tmp_path):
    source = (
        "const keys = { plain(key) { if (typeof key !== 'object') return key; return String(key); } };"
        "function toKey(given) { const key = keys.plain(given); return typeof key === 'symbol' ? key : key + ''; }"
        "function defineAll(target, list) {"
        "  for (let i = 0; i < list.length; i++) {"
        "    const one = list[i]; Object.defineProperty(target, toKey(one.key), one);"
        "  }"
        "}"
        "function build(type, list) { defineAll(type.prototype, list); return type; }"
        + each(
            "const Type# = (function () { function Type() {} return build(Type, ["
            "{ key: 'open#', value: function open#() {} }, { key: 'shut#', value: function shut#() {} }]); })();"
            "new Type#().shut#();"
        )
        + "const made = new Type7();\nmade.open7();"
    )
    assert second_line_calls(tmp_path, CROWD + source) == {"open7"}
