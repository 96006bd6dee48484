"""A function that an approximation loses is possible, also in a wrapper or on a prototype."""

import pytest
from rules.language.programs import not_live

WRAP = "const wrap = job => function wrapper() { return job(); }; wrap(function first() {})();"
UNKNOWN_WRITE = "const jobs = { run() {} }; jobs[process.argv[2]] = {}; jobs.run();"


def states(root, source):
    return {name: state for name, (state, _) in not_live(root, source).items()}


def test_in_a_closure_of_a_wrapper_that_is_live_for_another(tmp_path):
    source = WRAP + UNKNOWN_WRITE.replace("= {}", "= wrap(function late() {})") + "wrap(function never() {});"
    assert states(tmp_path, source) == {"late": "possible", "never": "dead"}


def test_as_the_parent_of_a_mixed_in_class(tmp_path):
    source = """
        const mixin = Base => class Mixed extends Base {};
        new (mixin(class First {}))();
        const kinds = { Kind: class {} };
        kinds[process.argv[2]] = mixin(class Late {});
        new kinds.Kind();
    """
    assert states(tmp_path, source) == {"Late": "possible"}


def test_on_one_of_many_prototypes_that_are_mixed_in(tmp_path):
    traits = ", ".join(f"function Trait{n}() {{}}" for n in range(12))
    methods = "".join(f"traits[{n}].prototype.step{n} = function step{n}() {{}}; " for n in range(8))
    source = f"""
        const traits = [{traits}], parser = {{ finish() {{}} }};
        function Last() {{}} {methods}
        Last.prototype.finish = function late() {{}};
        Last.prototype.unasked = function never() {{}};
        function mix(trait) {{ for (const key in trait) parser[key] = trait[key]; }}
        [...traits, Last].forEach(trait => mix(trait.prototype));
        parser.finish();
    """
    found = states(tmp_path, source)
    assert (found["late"], found["never"]) == ("possible", "dead")


def test_as_an_argument_of_a_bound_call_whose_function_is_lost(tmp_path):
    source = "const each = Function.prototype.call.bind({}.lost); each([], function visit() {});"
    assert not_live(tmp_path, source) == {"visit": ("possible", "unresolved")}


@pytest.mark.parametrize(
    "source",
    [
        "({ toString: LATE }) * 1;",
        "process.stdout.write = LATE;",
        "const put = (data, job) => { data.rows.job = job; }; put(JSON.parse('{}'), LATE);",
        "const on = (target, job) => target.watch(job); on({ watch() {} }); on(new AbortController().signal, LATE);",
    ],
)
def test_bound_and_left_for_the_host_by_a_dependency(tmp_path, source):
    found = not_live(tmp_path, source.replace("LATE", "function late() {}.bind(null)"), as_dependency=True)
    assert {name: state for name, (state, _) in found.items()} == {"late": "possible"}


def test_absent_code_runs_what_is_bound_as_an_argument(tmp_path):
    source = "const run = job => job(); require('absent')({ a: { b: run.bind(null, function given() {}) } });"
    assert states(tmp_path, source) == {}


def test_under_the_name_of_a_captured_member_that_is_lost(tmp_path):
    source = "const api = { late() {}, never() {} }, { late } = {}; (() => late())();"
    assert states(tmp_path, source) == {"late": "possible", "never": "dead"}


@pytest.mark.parametrize(
    "source",
    [
        "const table = { prototype: function late() {} }; for (const key in table) table[key]();",
        "const put = (to) => Object.defineProperty(to, 'loud', { get: function late() {} }); put(String.prototype);"
        "'text'.loud;",
        "Object.defineProperty(String.prototype, process.argv[2], { get: function late() {} }); 'text'.loud;",
        "(function late() {}).should.finish();",
    ],
)
def test_behind_a_name_that_is_not_followed(tmp_path, source):
    found = states(tmp_path, source + "function never() {}")
    assert (found["late"], found["never"]) == ("possible", "dead")


MANY = "const pick = [" + ", ".join(["{}"] * 20) + ", { make }][process.argv.length];"


@pytest.mark.parametrize(
    "make",
    [
        "function make() { return new Part(); }",
        "function make() { return () => build(); } function build() { return new Part(); }",
        "const parts = { Part }; function make() { return new parts.Part(); }",
        "const part = new Part(); function make() { return part; }",
    ],
)
@pytest.mark.parametrize(
    ("receiver", "as_dependency"), [("require('absent')", False), ("new Function('a', process.argv[2])", True)]
)
def test_on_what_a_merged_function_gives_to_outside_code(tmp_path, make, receiver, as_dependency):
    source = f"class Part {{ late() {{}} }} class Other {{ never() {{}} }} {make} {MANY} {receiver}(pick);"
    found = not_live(tmp_path, source, as_dependency)
    assert (found["late"][0], found["never"][0]) == ("possible", "dead")


def test_in_a_wrapper_that_calls_it_from_an_inner_function(tmp_path):
    wrap = "const wrap = job => function outer() { return () => job(); }; wrap(function first() {})()();"
    source = wrap + UNKNOWN_WRITE.replace("= {}", "= wrap(function late() {})") + "wrap(function never() {});"
    assert states(tmp_path, source) == {"late": "possible", "never": "dead"}


def test_written_to_an_object_that_was_lost_in_a_dependency(tmp_path):
    source = """
        const parser = { onData() {} }, parts = {};
        (function attach(lost) { lost.onData = function late() {}; lost.unread = function never() {}; })(parts.parser);
        parser.onData();
    """
    found = not_live(tmp_path, source, as_dependency=True)
    assert (found["late"], found["never"][0]) == (("possible", "unknown-key"), "dead")


def test_in_a_record_that_a_lost_function_has_as_a_property(tmp_path):
    source = "function job() {} job(); job.steps = { first: function late() {} }; function never() {}"
    source += UNKNOWN_WRITE.replace("= {}", "= job")
    assert states(tmp_path, source) == {"late": "possible", "never": "dead"}


def test_as_a_getter_under_an_unknown_key(tmp_path):
    source = "const api = { run() {} }; Object.defineProperty(api, process.argv[2], { get: function late() {} });"
    assert states(tmp_path, source + "api.run(); function never() {}") == {"late": "possible", "never": "dead"}


@pytest.mark.parametrize(
    "use",
    [
        "const jobs = { run() {} }; jobs[process.argv[2]] = compiled.bind({ late() {} }); jobs.run();",
        "class Part { late() {} } [compiled, function own() {}][process.argv.length]({ part: new Part() });",
    ],
)
def test_behind_compiled_code_that_is_not_seen_to_get_it(tmp_path, use):
    source = "const compiled = new Function('a', process.argv[2]); function never() {}" + use
    found = not_live(tmp_path, source, as_dependency=True)
    assert (found["late"][0], found["never"][0]) == ("possible", "dead")


@pytest.mark.parametrize(
    "source",
    [
        "JSON.parse(process.argv[2]).use(() => function late() {});",
        "const own = { replace() {} }, parts = {}; parts.text.replace(/a/, function late() {});",
    ],
)
def test_given_to_a_callee_that_is_not_known_in_a_dependency(tmp_path, source):
    found = not_live(tmp_path, source + "function never() {}", as_dependency=True)
    assert (found["late"][0], found["never"][0]) == ("possible", "dead")


def test_written_to_a_merged_object_and_read_from_one_that_was_missed(tmp_path):
    source = (
        MANY.replace("{ make }", "{}") + "pick.run = function late() {}; pick.unread = function never() {};"
        "({ run() {} }).run();"
    )
    assert states(tmp_path, source) == {"late": "possible", "never": "dead"}


def test_among_many_that_a_pool_has_under_one_name(tmp_path):
    records = ", ".join(f"{{ value: function late{number}() {{}} }}" for number in range(20))
    source = f"for (const record of [{records}]) {{ {UNKNOWN_WRITE.replace('= {}', '= record.value')} }}"
    found = states(tmp_path, source + "function never() {}")
    assert found == {f"late{number}": "possible" for number in range(20)} | {"never": "dead"}
