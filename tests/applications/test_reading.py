"""Whatever a template, a configuration or a type holds, reading it gives well-formed answers."""

from extractor.lowering.well_formed import check
from hypothesis import given, settings
from hypothesis import strategies as st

from jscfa.extractor.application.layout import expand
from jscfa.extractor.options import LoweringOptions
from jscfa.extractor.translation import Job, Translator
from jscfa.extractor.type_syntax import Choice, choices

PIECES = """<a |<Row |<x-y |>|/>|</a>|{|}|{{|}}|"|'|=| |\n|é😀|---\n|(|)|[|]|@click|:[k]|v-for|#slot|onclick|use:f|\
let:x|f(a)|a in b|x => x|...rest|return|{#each a as b|{#await a then|{@const a|{/if}|<!--|-->|<script>|</script>|let f;\
""".split("|")  # noqa: SIM905


@settings(derandomize=True, max_examples=300, deadline=None)
@given(
    st.lists(st.sampled_from(PIECES), max_size=14),
    st.sampled_from([".vue", ".svelte", ".astro", ".html"]),
    st.booleans(),
)
def test_any_markup_gives_well_formed_facts(tmp_path_factory, pieces, suffix, ordered):
    path = tmp_path_factory.getbasetemp() / f"markup{suffix}"
    path.write_text("".join(pieces), encoding="utf-8")
    translation = Translator(LoweringOptions(ordered), None).translate(Job(str(path), "esm", is_own=True))
    assert translation.problem is None
    if not ordered:
        check(translation.facts)


def test_a_type_is_read_as_far_as_it_names_types():
    assert choices("Promise<a.Cart[] | null> | (() => Cart) | Readonly<import('./b').Row<Key, 1>>") == (
        Choice("a.Cart", shape="Promise Array"),
        Choice(),
        Choice("Row", "./b"),
    )
    assert choices("{ cart?: Cart; /* a, b: B */ run(): void }") == (Choice(members=(("cart", "Cart"),)),)


def test_patterns_expand():
    assert sorted(expand("{,src/}a.@(js|ts)")) == ["a.js", "a.ts", "src/a.js", "src/a.ts"]
    assert sorted(expand("(shop)/a.ts?(x)")) == ["(shop)/a.ts", "(shop)/a.tsx"]
