from pathlib import Path

from jscfa.rules.reference import Item, items, reference_page, rule_files
from jscfa.rules.sources import Part


def test_the_page_is_current():
    page = Path(__file__).parents[2] / "docs" / "reference.md"
    assert page.read_text(encoding="utf-8") == reference_page(), "run: jscfa rules reference > docs/reference.md"


def test_every_declaration_has_a_doc_comment():
    assert [(part.name, item.signature) for part in rule_files() for item in items(part) if not item.doc] == []


def test_a_comment_belongs_to_the_declaration_just_after_it():
    text = """
    /** A
     * component. */
    .comp C<T> : Policy {
        /** Inside. */
        .decl a(x: number,
                y: symbol) overridable
        // .decl commented(x: number)
    }
    /** Of a rule. */
    b(1).
    .decl b(x: number)
    """
    assert list(items(Part("test.dl", text))) == [
        Item(".comp C<T> : Policy", "A component."),
        Item("C.a(x: number, y: symbol)", "Inside."),
        Item("b(x: number)", ""),
    ]
