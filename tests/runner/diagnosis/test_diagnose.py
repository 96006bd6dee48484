from types import SimpleNamespace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from jscfa.diagnosis.diagnose import diagnose
from jscfa.diagnosis.growth import Growth, Sample
from jscfa.diagnosis.ranking import within_half
from jscfa.diagnosis.reach import count_reach
from jscfa.options import Options

POLICY = "0-1-cfa"


@pytest.fixture
def polluted(tmp_path):
    """A chain of calls, at whose end 40 functions go through `identity` and on to 40 variables."""
    lines = ["function identity(value) { return value; }"]
    lines += [f"function step{n}(a) {{ const b = {{ a }}; step{n + 1}(b.a); }}" for n in range(30)]
    lines += ["function step30() {", *(f"  const v{n} = identity(() => {n});" for n in range(40)), "}", "step0({});"]
    (tmp_path / "main.js").write_text("\n".join(lines))
    return tmp_path / "main.js"


def test_ranks_at_the_end_without_a_jump(run_jscfa, polluted):
    outcome = run_jscfa("diagnose", polluted, "-s", POLICY, "--format", "json")
    assert "finished without a jump" in outcome.err
    [(function, file, line, size, reach, score)] = outcome.rows("function", "file", "line", "size", "reach", "score")
    assert (function, file, line, size) == ("identity", "main.js", 1, 40)
    assert 40 <= reach <= 42
    assert score == size * reach
    assert outcome.rows("source") == [("function identity(value) { return value; }",)]


def test_stops_at_the_jump(tmp_path):
    lines = ["function identity(value) { return value; }"]
    lines += [f"function step{n}(a) {{ a.next(a); }}" for n in range(40)]
    lines += ["let link = { next() {", *(f"  const v{n} = identity(() => {n});" for n in range(200)), "} };"]
    lines += [f"const link{n} = {{ next() {{ step{n}(link{n - 1 if n else ''}); }} }};" for n in range(40)]
    (tmp_path / "main.js").write_text("\n".join([*lines, "link39.next();"]))
    options = Options(paths=(str(tmp_path / "main.js"),), sensitivity=POLICY)
    diagnosis = diagnose(options, interval=40)
    assert diagnosis.jump.percent > 1000
    assert diagnosis.samples[-1] == diagnosis.jump.sample
    assert [(cause.function, cause.size) for cause in diagnosis.causes] == [("identity", 200)]
    assert diagnose(options, interval=40, threshold=1e9).jump is None


def test_reach_goes_through_properties_and_receivers(run_jscfa, tmp_path):
    lines = ["function put(value) { box.item = value; }", "const box = {};"]
    lines += [f"put({{ use() {{ const self{n} = this; }} }});" for n in range(10)]
    (tmp_path / "main.js").write_text("\n".join([*lines, "box.item.use();"]))
    outcome = run_jscfa("diagnose", tmp_path / "main.js", "-s", POLICY, "--format", "json")
    # The property, its one read, and `this` in ten methods.
    assert outcome.rows("pointer", "size", "reach")[0] == ("value", 10, 12)


def test_plot(run_jscfa, polluted, tmp_path):
    pytest.importorskip("matplotlib")
    assert run_jscfa("diagnose", polluted, "-s", POLICY, "--plot", tmp_path / "plot.svg").status == 0
    assert "points-to total" in (tmp_path / "plot.svg").read_text()


@pytest.mark.parametrize("flags", [["--interval", "0"], ["--threshold", "1.1"], ["--plot", "x.txt"], ["-s", "9"]])
def test_wrong_usage(run_jscfa, polluted, flags):
    assert run_jscfa("diagnose", polluted, *flags).status == 2


def watch(moments):
    """Each moment is the step, the constraints and the total."""
    growth = Growth(interval=10)
    for step, constraints, total in moments:
        sizes = {"flow": constraints, "holds": total}
        growth.observe(
            SimpleNamespace(steps=step, size=lambda name, sizes=sizes: sizes.get(name, 0), sets=lambda _: ())
        )
    return growth


@pytest.mark.parametrize(("last", "jumps"), [(4399, False), (4401, True)])
def test_the_threshold_is_110_percent_of_the_line(last, jumps):
    growth = watch([(1, 10, 1000), (2, 20, 2000), (3, 30, 3000), (4, 40, last), (5, 40, last)])
    assert (growth.jump is not None) == jumps


def test_looks_in_the_middle_of_a_step_change_nothing():
    ends = [(1, 10, 1000), (3, 20, 2000), (5, 25, 2100), (7, 30, 9000), (8, 35, 9000)]
    middles = [(1, 10, 400), (2, 17, 1000), (3, 20, 1500), (6, 30, 2100), (7, 30, 2200), (7, 30, 5000)]
    plain, interrupted = watch(ends), watch(sorted(ends + middles))
    assert plain.samples == interrupted.samples == [Sample(10, 1000), Sample(20, 2000), Sample(30, 9000)]
    assert plain.jump == interrupted.jump
    assert plain.jump.percent == pytest.approx(300)


def test_a_new_pass_starts_a_new_line():
    first, second = [(1, 10, 1000), (2, 20, 2000), (3, 30, 9000), (4, 35, 9001)], [(5, 10, 900), (6, 20, 1800)]
    assert watch(first).jump is not None
    growth = watch([*first, *second, (7, 20, 1800)])
    assert (growth.samples, growth.jump, growth.at_jump) == ([Sample(10, 900), Sample(20, 1800)], None, None)


def test_repairs_apply_and_can_be_turned_off(run_jscfa, tmp_path):
    lines = ["const tool = { same(value) { return value; } };", "let lost;", "eval('lost = tool');"]
    (tmp_path / "main.js").write_text("\n".join([*lines, *(f"const v{n} = lost.same(() => {n});" for n in range(9))]))

    def causes(*flags):
        outcome = run_jscfa("diagnose", tmp_path / "main.js", "-s", POLICY, "--format", "json", *flags)
        return outcome.rows("pointer", "size")

    assert causes()[0] == ("value", 9)
    assert ("value", 9) not in causes("--textbook")


def test_within_half():
    causes = [SimpleNamespace(score=score) for score in (100, 70, 50, 49)]
    assert within_half(causes) == causes[:3]


@settings(derandomize=True, max_examples=100)
@given(st.dictionaries(st.integers(0, 11), st.lists(st.integers(0, 11), max_size=3)))
def test_reach_is_the_transitive_closure(successors):
    def reached(start):
        seen, pending = {start}, [start]
        while pending:
            new = set(successors.get(pending.pop(), ())) - seen
            seen |= new
            pending += new
        return sum(vertex < 8 for vertex in seen) - 1

    assert count_reach(8, successors) == list(map(reached, range(8)))
