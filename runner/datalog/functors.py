"""The kernel's code for Soufflé's functors and comparisons, by the type of their arguments."""

from jscfa.datalog.assembly import FUNCTORS, Code, Op, Routine, counted
from jscfa.datalog.flat import Literal

_PREFIXES = {"unsigned": "U", "float": "F", "symbol": "S"}
_LETTERS = {"number": "I", **_PREFIXES}
_NAMES = {"+": "ADD", "-": "SUB", "*": "MUL", "/": "DIV", "%": "MOD", "^": "POW", "sum": "ADD", "mean": "ADD"}
_CONVERSIONS = {"to_number": "I", "to_unsigned": "U", "to_float": "F", "to_string": "S"}
# The functor, whether its arguments are swapped, and its result where the comparison holds.
_COMPARISONS = {
    "=": ("EQ", False, "1"),
    "!=": ("EQ", False, "0"),
    "<": ("LT", False, "1"),
    "<=": ("LE", False, "1"),
    ">": ("LT", True, "1"),
    ">=": ("LE", True, "1"),
    "match": ("MATCH", False, "1"),
    "!match": ("MATCH", False, "0"),
    "contains": ("CONTAINS", False, "1"),
    "!contains": ("CONTAINS", False, "0"),
}


def _functor(name: str, type_name: str) -> int:
    if name in _CONVERSIONS:
        return FUNCTORS.get(f"{_LETTERS[type_name]}2{_CONVERSIONS[name]}", FUNCTORS["SAME"])
    if (name, type_name) == ("+", "symbol"):
        return FUNCTORS["CAT"]
    if (name, type_name) == ("bshr", "unsigned"):
        return FUNCTORS["BSHRU"]
    name = _NAMES.get(name, name.upper())
    typed = _PREFIXES.get(type_name, "") + name
    return FUNCTORS[typed if typed in FUNCTORS else name]


def combining_functor(aggregate: Literal) -> int:
    return _functor(aggregate.name, aggregate.type)


def call_code(routine: Routine, call: Literal, result: int, arguments: Code) -> Code:
    if call.name == "range":
        return [Op.RANGE, list(_LETTERS).index(call.type), result, *counted(arguments)]
    functor, code = _functor(call.name, call.type), []
    while call.name in ("min", "max") and len(arguments) > 2:
        partial = routine.fresh()
        code += [Op.CALL, functor, partial, *counted(arguments[:2])]
        arguments = [partial, *arguments[2:]]
    return [*code, Op.CALL, functor, result, *counted(arguments)]


def test_code(routine: Routine, test: Literal) -> Code:
    name, swapped, expected = _COMPARISONS[test.name]
    arguments, result = routine.registers(test.operands[::-1] if swapped else test.operands), routine.fresh()
    return [
        Op.CALL,
        _functor(name, test.type),
        result,
        *counted(arguments),
        Op.EQUAL,
        result,
        routine.register(expected),
    ]
