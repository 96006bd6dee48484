"""Adds probes to one JavaScript file. node/probes.cjs says what each probe does.

Text is only inserted, never moved, so lines and the order of evaluation stay. Functions and classes are never wrapped,
which would cost them their names, and neither is a callee, which would cost it its `this`.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from tree_sitter import Node

from jscfa.extractor.lowering.syntax import code_end
from jscfa.trace import syntax
from jscfa.trace.syntax import MEMBERS, UnsupportedError, operands, part, text, unparenthesized
from jscfa.trace.text import Edits

PROBES = "__jscfa"
FRAME = "__jscfaF"
_MODULE_NAMES = {"module", "exports", "require", "arguments"}
_SEMICOLON_ENDED = (
    *("expression_statement", "lexical_declaration", "variable_declaration"),
    *("return_statement", "throw_statement"),
)


class Spot(NamedTuple):
    """The bytes that a probe's number stands for. Only functions have a name."""

    start: int
    end: int
    name: str | None = None


class Instrumented(NamedTuple):
    code: str
    sites: dict[int, int]  # the number of each call, by the offsets at which V8 may report it
    spots: list[Spot]


@dataclass
class _Scope:
    keys_in_use: int = 0  # variables that hold a computed key until its probe runs
    keys: int = 0
    open_calls: int = 0


def instrument(source: bytes, first_number: int) -> Instrumented:
    """`source` with probes, numbered from `first_number`. Raises UnsupportedError."""
    if PROBES.encode() in source:
        raise UnsupportedError(f"it uses the name {PROBES}")
    try:
        source.decode()
        return _Instrumenter(source, first_number).run()
    except UnicodeDecodeError as error:
        raise UnsupportedError("it is not UTF-8") from error
    except RecursionError as error:
        raise UnsupportedError("it is nested too deeply") from error


class _Instrumenter:
    def __init__(self, source: bytes, first_number: int) -> None:
        self.source = source
        self.first_number = first_number
        self.root, self.declared = syntax.parse(source)
        self.edits = Edits()
        self.spots: list[Spot] = []
        self.scope = _Scope()
        self.ancestors: list[Node] = []
        self.classes: list[int] = []
        self.handlers: dict[str, Callable[[Node], None]] = {
            **dict.fromkeys(syntax.FUNCTIONS, self.function),
            **dict.fromkeys(("class", "class_declaration"), self.class_),
            **dict.fromkeys(("call_expression", "new_expression"), self.call),
            **dict.fromkeys(MEMBERS, self.read),
            **dict.fromkeys(("assignment_expression", "augmented_assignment_expression"), self.write),
            **dict.fromkeys(("object", "array", "regex"), self.literal),
            **dict.fromkeys(("await_expression", "yield_expression"), self.suspension),
            **dict.fromkeys(("array_pattern", "rest_pattern"), self.pattern),
            **dict.fromkeys(("pair_pattern", "assignment_pattern", "for_in_statement"), self.binder),
            **dict.fromkeys(_SEMICOLON_ENDED, self.statement),
            **dict.fromkeys(("import_statement", "import_attribute", "string"), lambda node: None),
            "update_expression": self.write,
            "unary_expression": self.unary,
            # In the body of a `with`, the object could answer for the names of the probes.
            "with_statement": lambda node: self.visit(part(node, "object")),
        }

    def run(self) -> Instrumented:
        number = self.number(0, len(self.source))
        self.children(self.root)
        if first := syntax.first_statement(self.root):
            self.edits.prepend(first.start_byte, self.prologue(f"m({number})"))
        self.handlers.clear()  # a cycle, which would keep the tree alive
        return Instrumented(*self.edits.apply(self.source), self.spots)

    def number(self, start: int, stop: int, name: str | None = None) -> int:
        self.spots.append(Spot(start, stop, name))
        return self.first_number + len(self.spots) - 1

    def visit(self, node: Node) -> None:
        if node.child_count:
            self.handlers.get(node.type, self.children)(node)

    def children(self, node: Node) -> None:
        self.ancestors.append(node)
        for child in node.named_children:
            self.visit(child)
        self.ancestors.pop()

    def statement(self, node: Node) -> None:
        self.children(node)
        # A probe's closing parenthesis must not join the next line, as `x++` and `() => {}` would not have.
        if self.source[node.end_byte - 1] != ord(";") and self.edits.touches(stop := code_end(node)):
            self.edits.insert(stop, ";")

    # Functions

    def prologue(self, probe: str) -> str:
        keys = "".join(f",{PROBES}K{index}" for index in range(self.scope.keys))
        return f";var {FRAME}={PROBES}.{probe}{keys};"

    def class_(self, node: Node) -> None:
        number = self.number(node.start_byte, code_end(node), syntax.function_name(node, self.ancestors[-1]))
        self.classes.append(number)
        self.children(node)
        self.classes.pop()
        self.edits.insert(code_end(node) - 1, f"/*#{number}*/")

    def function(self, node: Node) -> None:
        body, stop = part(node, "body"), code_end(node)
        if self.is_constructor(node):
            number, receiver = self.classes[-1], "void 0"  # `this` may not be touched before `super()`
            if all(child.type != "class_heritage" for child in self.ancestors[-2].children):
                receiver = "this"
        else:
            number = self.number(node.start_byte, stop, syntax.function_name(node, self.ancestors[-1]))
            receiver = "this"
        entry = "g" if syntax.runs_without_call(node, self.ancestors) else "e"
        if node.type == "arrow_function":
            probe = f"{entry}({number},void 0,void 0,{self.parameters(node)})"
        else:
            arguments = self.parameters(node) if "arguments" in self.declared else "arguments"
            probe = f"{entry}({number},{receiver},new.target,{arguments})"

        self.ancestors.append(node)
        for child in node.named_children:
            if child != body:
                self.visit(child)  # defaults and computed names cannot see the body's variables
        outer, self.scope = self.scope, _Scope()
        self.visit(body)
        if body.type == "statement_block":
            first = syntax.first_statement(body)
            self.edits.prepend(first.start_byte if first else stop - 1, self.prologue(probe))
            self.edits.insert(stop - 1, f"/*#{number}*/")
        else:
            self.edits.prepend(body.start_byte, f"{{{self.prologue(probe)}return(")
            self.edits.insert(stop, f")/*#{number}*/}}")
        self.scope = outer
        self.ancestors.pop()

    def is_constructor(self, node: Node) -> bool:
        return (
            self.ancestors[-1].type == "class_body"
            and text(part(node, "name")).strip("'\"") == "constructor"
            and node.children[0].type != "static"
        )

    def parameters(self, function: Node) -> str:
        """Code for the values of the parameters, and then for the rest parameter, if there is one."""
        single = function.child_by_field_name("parameter")
        values, rest = [], ""
        for parameter in [single] if single else operands(part(function, "parameters")):
            target = operands(parameter)[0] if parameter.type in ("assignment_pattern", "rest_pattern") else parameter
            if parameter.type != "rest_pattern":
                values.append(text(target) if target.type == "identifier" else f"{PROBES}.u")
            elif target.type == "identifier":
                rest = f",{text(target)}"
        return f"[{','.join(values)}]{rest}"

    def suspension(self, node: Node) -> None:
        if not self.scope.open_calls:
            self.children(node)
            return
        self.edits.insert(node.start_byte, f"{PROBES}.z(")
        self.children(node)
        self.edits.insert(code_end(node), ")")

    # Calls and allocations

    def literal(self, node: Node) -> None:
        self.edits.insert(node.start_byte, f"{PROBES}.o({self.number(node.start_byte, node.end_byte)},")
        self.children(node)
        self.edits.insert(node.end_byte, ")")

    def call(self, node: Node, wrap: bool = True) -> None:
        is_new = node.type == "new_expression"
        callee = part(node, "constructor" if is_new else "function")
        arguments = node.child_by_field_name("arguments")
        stop = node.end_byte if arguments else code_end(node)
        site = self.number(node.start_byte, stop)
        name = part(callee, "property") if callee.type == "member_expression" else callee
        if is_new:
            self.edits.mark(node.start_byte, site)
        elif arguments:
            self.edits.mark(arguments.start_byte, site)
            if arguments.type == "arguments" and name.type.endswith(("identifier", "super")):
                self.edits.mark(name.start_byte, site)

        target = unparenthesized(callee)
        peek = self.peek(target) if wrap and target.type in MEMBERS else None
        if wrap:
            if callee.type == "super" and self.classes:
                arm = f"{PROBES}.s({FRAME},{site},{self.classes[-1]})"
            else:
                arm = f"{PROBES}.a({FRAME},{site}{f',{peek}' if peek else ''})"
            self.edits.insert(node.start_byte, f"{PROBES}.c({FRAME},{site},{arm},")
        self.scope.open_calls += 1
        self.ancestors.append(node)
        if peek:
            pass  # a chain of names holds nothing else to probe
        elif is_new and callee.type != "parenthesized_expression":
            self.unwrapped(callee)
        elif target.type in MEMBERS:
            self.method(target)
        else:
            self.link(callee)
        if arguments:
            self.visit(arguments)
        self.ancestors.pop()
        self.scope.open_calls -= 1
        if wrap:
            self.edits.insert(stop, ")")

    def method(self, member: Node) -> None:
        base, key = part(member, "object"), self.repeatable_key(member)
        if key is None or base.type == "super" or syntax.may_short_circuit(base) or self.is_name_chain(base):
            self.reference(member)
            return
        self.edits.insert(base.start_byte, f"{PROBES}.b({FRAME},{self.number(member.start_byte, member.end_byte)},")
        self.visit(base)
        self.edits.insert(code_end(base), f",{key})")

    def link(self, node: Node) -> None:
        """Visits an expression that a member access or a call continues."""
        if syntax.may_short_circuit(node):
            self.unwrapped(node)
        else:
            self.visit(node)

    def unwrapped(self, node: Node) -> None:
        """Visits `node` and puts no probe at its start: it follows `new`, or lies in an optional chain."""
        if node.type in MEMBERS:
            self.unwrapped(part(node, "object"))
            if node.type == "subscript_expression":
                self.visit(part(node, "index"))
        elif node.type in ("call_expression", "new_expression"):
            self.call(node, wrap=False)
        elif node.type not in ("object", "array", "regex"):
            self.visit(node)

    # Properties

    def repeatable(self, node: Node) -> bool:
        """Whether evaluating `node` twice is harmless. An undeclared name may be a getter of the global object."""
        if node.type == "identifier":
            return (name := text(node)) in self.declared or name in _MODULE_NAMES
        return node.type in ("this", "number") or (node.type == "string" and text(node).isprintable())

    def repeatable_key(self, member: Node) -> str | None:
        if member.type == "subscript_expression":
            return text(index) if self.repeatable(index := part(member, "index")) else None
        return f'"{text(name)}"' if (name := part(member, "property")).type == "property_identifier" else None

    def is_name_chain(self, node: Node) -> bool:
        while node.type == "member_expression":
            node = part(node, "object")
        return node.type == "identifier" and not self.repeatable(node)

    def peek(self, node: Node) -> str | None:
        """Code that finds the value of a chain such as `a.b[c]` without effects, so that the chain can stay as it is.

        V8 quotes such chains in messages and derives the names in stack traces from them.
        """
        if node.type not in MEMBERS:
            return text(node) if self.repeatable(node) else None
        if (key := self.repeatable_key(node)) is None or (base := self.peek(part(node, "object"))) is None:
            return None
        return f"{PROBES}.p({FRAME},{self.number(node.start_byte, node.end_byte)},{base},{key})"

    def read(self, node: Node) -> None:
        self.access("r", node, node)

    def write(self, node: Node) -> None:
        target = part(node, "argument" if node.type == "update_expression" else "left")
        if target.type in MEMBERS:
            self.access("w", node, target)
        else:
            self.reference(target)
            self.assigned_value(node)

    def assigned_value(self, node: Node) -> None:
        if value := node.child_by_field_name("right"):
            self.ancestors.append(node)
            self.visit(value)
            self.ancestors.pop()

    def access(self, probe: str, whole: Node, member: Node) -> None:
        """Makes `probe(frame, number, base, whole, key)` of `whole`, which reads or writes `member`."""
        base = part(member, "object")
        is_optional = syntax.may_short_circuit(base)
        # A plain read takes the real value of an inner link, which a peek misses if a getter gives it.
        peek = self.peek(base) if probe == "w" or is_optional or base.type not in MEMBERS else None
        if not peek and (base.type == "super" or is_optional or whole.start_byte != member.start_byte):
            self.reference(member)
            self.assigned_value(whole)
            return
        opening = f"{PROBES}.{probe}({FRAME},{self.number(member.start_byte, member.end_byte)},"
        self.edits.insert(whole.start_byte, opening + (f"{peek}," if peek else f"{PROBES}.t="))
        if not peek:
            self.visit(base)
            self.edits.insert(code_end(base), f",{PROBES}.t")
        held = self.scope.keys_in_use
        if member.type == "member_expression":
            key = f'"{text(part(member, "property"))}"'
        else:
            index, key = part(member, "index"), f"{PROBES}K{held}"
            self.scope.keys_in_use += 1
            self.scope.keys = max(self.scope.keys, held + 1)
            self.edits.insert(index.start_byte, f"{key}=(")
            self.visit(index)
            self.edits.insert(code_end(index), ")")
        self.assigned_value(whole)
        self.scope.keys_in_use = held
        self.edits.insert(code_end(whole), f",{key})")

    def reference(self, node: Node) -> None:
        """Visits what is assigned to, deleted or called: a member must stay a member."""
        member = unparenthesized(node)
        if member.type not in MEMBERS:
            self.visit(node)
            return
        if not self.is_name_chain(member):
            self.link(part(member, "object"))
        if member.type == "subscript_expression":
            self.visit(part(member, "index"))

    def unary(self, node: Node) -> None:
        if part(node, "operator").type == "delete":
            self.reference(part(node, "argument"))
        elif self.source.startswith(b"await", node.start_byte):
            self.suspension(node)
        else:
            self.children(node)

    def pattern(self, node: Node) -> None:
        for child in node.named_children:
            self.reference(child)

    def binder(self, node: Node) -> None:
        target = part(node, "value" if node.type == "pair_pattern" else "left")
        self.ancestors.append(node)
        for child in node.named_children:
            (self.reference if child == target else self.visit)(child)
        self.ancestors.pop()
