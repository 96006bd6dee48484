"""A policy whose contexts explode still ends, keeps its calls, and says where it had to merge."""

from rules.layers.solving import analysed


def merged_lines(result):
    return {line for line, message in result.table("diagnostics", "line", "message") if "too many contexts" in message}


def test_the_combinations_of_arguments_are_bounded(tmp_path):
    names = [f"f{n}" for n in range(8)]
    source = f"""{"".join(f"function {name}() {{}} " for name in names)} const all = [{", ".join(names)}];
    function few(a) {{ return a; }} few(f0)(); few(f1);
    function many(a, b, c, d, e, g, h) {{ a(); b(); c(); d(); e(); g(); h(); }}
    for (const f of all) many(f, f, f, f, f, f, f);"""
    result = analysed(tmp_path, source, sensitivity="arg")
    assert (result.callees(2), result.callees(3)) == ({"few", "f0"}, set(names))
    assert merged_lines(result) == {3}


def test_all_functions_share_one_budget(tmp_path):
    """Each chain has 1,024 histories at its end, which is within the limit of one function."""

    def chains(count):
        lines = []
        for chain in range(count):
            links = "".join(
                f"function c{chain}_{n}(f) {{ c{chain}_{n + 1}(f); c{chain}_{n + 1}(f); }} " for n in range(10)
            )
            lines.append(f"{links} function c{chain}_10(f) {{ f(); }} c{chain}_0(function end() {{}});")
        return analysed(tmp_path, "\n".join(lines), sensitivity="h-cfa")

    assert merged_lines(chains(1)) == set()
    crowded = chains(6)
    assert merged_lines(crowded) != set()
    assert all("end" in crowded.callees(line) for line in range(1, 7))
