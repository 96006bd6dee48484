import re

import pytest

from jscfa.rules.errors import PolicyError
from jscfa.rules.policy_names import parse_policy
from jscfa.rules.variant import assemble


def test_a_name_gives_terms_and_a_heap_depth():
    policy = parse_policy("arg2+12-obj+3h+arg1")
    terms = [(term.family.component, term.depth) for term in policy.terms]
    assert (terms, policy.heap_depth) == ([("Receivers", 12), ("OneArgument", 1), ("OneArgument", 2)], 3)


def test_the_order_of_terms_does_not_change_the_rules():
    assert assemble("1-cfa+arg1+1h").text == assemble("1h+arg1+1-cfa").text


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("", "unknown policy '': choose from default, 0-cfa"),
        ("1cfa", "did you mean '1-cfa'?"),
        ("0-obj", "unknown policy '0-obj'"),
        ("arg0", "unknown policy 'arg0'"),
        ("1-cfa+", "unknown policy '' in '1-cfa+'"),
        ("99999999999-cfa", "unknown policy"),
        ("1h", "gives only a heap depth"),
        ("1-cfa+1h+2h", "more than one heap depth"),
        ("1-cfa+2-cfa", "has K-cfa twice"),
        ("arg1+arg1", "has argN twice"),
        ("default+acyclic", "would not end"),
        ("default+1h", "default chooses its own"),
        ("0-cfa+1h", "no contexts to give to objects"),
    ],
)
def test_a_senseless_name_is_explained(name, message):
    with pytest.raises(PolicyError, match=re.escape(message)):
        parse_policy(name)
