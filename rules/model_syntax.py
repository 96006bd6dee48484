"""Translates the flows of one model into instructions. `docs/extending.md` describes the notation."""

import ast
import re
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

Rows = defaultdict[str, list[tuple[Any, ...]]]
PRIMITIVES = ("number", "string", "unknown")
ONE_OPERAND = {"awaited": "await", "items": "iterate", "unpacked": "unpack"}
MAPPED = "@mapped"
"""All the values of a map, whatever their keys."""


class NotationError(Exception):
    """A flow is not written in the notation of models."""


def alternatives(node: ast.expr) -> list[ast.expr]:
    if isinstance(node, ast.BinOp) and isinstance(node.op, ast.BitOr):
        return [*alternatives(node.left), *alternatives(node.right)]
    return [node]


class ModelWriter:
    """Writes the instructions of one model to `rows`, numbering them from `ids`."""

    def __init__(self, rows: Rows, ids: Iterator[int]) -> None:
        self.rows = rows
        self.ids = ids
        self.model = self.scope = self.new_id()
        self.names: dict[str, int] = {}
        self.assigned: set[str] = set()
        self.thrown = self.new_id()
        self.names["thrown"] = self.thrown
        self.rows["throw_variable"].append((self.model, self.thrown))

    def write(self, flows: str) -> int:
        """Translates `flows` and returns the model's scope."""
        try:
            tree = ast.parse("\n".join(line.strip() for line in flows.splitlines()))
        except (SyntaxError, ValueError) as error:
            raise NotationError(f"cannot read {(getattr(error, 'text', None) or flows).strip()!r}") from None
        self.assigned = {n.id for n in ast.walk(tree) if isinstance(n, ast.Name) and isinstance(n.ctx, ast.Store)}
        for statement in tree.body:
            self.statement(statement)
        return self.model

    def new_id(self) -> int:
        number = next(self.ids)
        self.rows["in_model"].append((number,))
        return number

    def emit(self, relation: str, *columns: object) -> None:
        self.rows[relation].append((self.scope, *columns))

    def produce(self, relation: str, *columns: object) -> int:
        result = self.new_id()
        self.emit(relation, result, *columns)
        return result

    def variable(self, name: str) -> int:
        if name not in self.names:
            var = self.names[name] = self.new_id()
            if name == "result":
                self.rows["return_variable"].append((self.model, var))
            elif name == "this":
                self.rows["parameter"].append((self.model, -1, var))
            elif name == "callee" and name not in self.assigned:
                self.rows["parameter"].append((self.model, -2, var))
            elif match := re.fullmatch(r"(arg|rest)(\d)", name):
                relation = "parameter" if match[1] == "arg" else "rest_parameter"
                self.rows[relation].append((self.model, int(match[2]), var))
            elif name in PRIMITIVES:
                self.rows["primitive"].append((self.model, var, name))
            elif name not in self.assigned:
                raise NotationError(f"nothing flows into {name!r}")
        if self.scope != self.model:
            self.rows["region_input"].append((self.scope, self.names[name]))
        return self.names[name]

    def statement(self, node: ast.stmt) -> None:
        match node:
            case ast.Assign(targets, value):
                source = self.expression(value)
                for target in targets:
                    self.flow_into(target, source)
            case ast.Expr(ast.Call(ast.Name("doubt"), [value], [])) if "doubt" not in self.assigned:
                self.emit("doubted", self.expression(value))
            case ast.Expr(value):
                self.expression(value)
            case ast.For(ast.Name(name), values, body, []):
                pivot = self.names[name] = self.expression(values)
                is_key = name == "key"
                self.scope = self.new_id()
                self.emit("region", self.model, pivot, "key" if is_key else "record")
                self.emit("throw_variable", self.thrown)
                self.emit("region_output", self.thrown)
                for inner in body:
                    self.statement(inner)
                self.rows["region_input"] = [row for row in self.rows["region_input"] if row != (self.scope, pivot)]
                self.scope = self.model
            case _:
                raise NotationError(f"{ast.unparse(node)!r} is not a flow")

    def flow_into(self, target: ast.expr, source: int) -> None:
        match target:
            case ast.Name(name):
                self.emit("assign", self.variable(name), source)
            case ast.Subscript(base, ast.Constant(key)) if key == MAPPED:
                self.emit("store_entry", self.expression(base), "@map ", self.variable("string"), source)
            case ast.Attribute(base, key) | ast.Subscript(base, ast.Constant(str() | int() as key)):
                self.emit("store", self.new_id(), self.expression(base), str(key), source)
            case ast.Subscript(base, ast.Constant(value)) if value is ...:
                self.emit("store", self.new_id(), self.expression(base), "@anyindex", source)
            case ast.Subscript(base, ast.Tuple([ast.Constant(str(table)), name_node])):
                self.emit("store_entry", self.expression(base), table, self.expression(name_node), source)
            case ast.Subscript(base, name_node):
                self.emit("store_computed", self.new_id(), self.expression(base), self.expression(name_node), source)
            case _:
                raise NotationError(f"nothing can flow into {ast.unparse(target)!r}")

    def expression(self, node: ast.expr) -> int:
        match node:
            case ast.Name(name):
                return self.variable(name)
            case ast.Constant(str(text)):
                return self.produce("string_literal", text)
            case ast.Constant(None):
                return self.new_id()
            case ast.BinOp(op=ast.BitOr()):
                union = self.new_id()
                for part in alternatives(node):
                    self.emit("assign", union, self.expression(part))
                return union
            case ast.List(elements):
                array = self.produce("new_object", "Array")
                for index, element in enumerate(elements):
                    self.emit("store", self.new_id(), array, str(index), self.expression(element))
                return array
            case ast.Attribute(base, key) | ast.Subscript(base, ast.Constant(str() | int() as key)):
                return self.produce("load", self.expression(base), "@map @any" if key == MAPPED else str(key))
            case ast.Subscript(base, ast.Constant(value)) if value is ...:
                return self.produce("load", self.expression(base), "@element")
            case ast.Subscript(base, ast.Tuple([ast.Constant(str(table)), name_node])):
                return self.produce("load_entry", self.expression(base), table, self.expression(name_node))
            case ast.Subscript(base, name_node):
                return self.produce("load_computed", self.expression(base), self.expression(name_node))
            case ast.Call():
                return self.operation(node)
        raise NotationError(f"{ast.unparse(node)!r} is not a value")

    def operation(self, node: ast.Call) -> int:
        match node.func, node.args:
            case ast.Name("new"), [ast.Constant(str(kind)), *elements]:
                made = self.produce("new_object", kind)
                for element in elements:
                    self.emit("store", self.new_id(), made, "@anyindex", self.expression(element))
                return made
            case ast.Name("native"), [ast.Constant(str(name))]:
                return self.produce("native_reference", name)
            case ast.Name("symbol"), []:
                return self.produce("new_symbol")
            case ast.Name(name), [operand] if name in ONE_OPERAND:
                return self.produce(ONE_OPERAND[name], self.expression(operand))
            case ast.Name("lower" | "upper" | "split" as name), [text, *rest] if len(rest) == (name == "split"):
                source = self.expression(text)
                return self.produce("string_operation", name, source, self.expression(rest[0]) if rest else source)
            case ast.Name("absent" | "present" as when), [ast.Constant(int(index)), value]:
                return self.produce("if_argument", index, when, self.expression(value))
            case ast.Name("copy"), [target, source_node]:
                return self.produce("copy_properties", self.expression(target), self.expression(source_node))
            case ast.Name("construct"), [constructor, *arguments]:
                return self.call(self.expression(constructor), "new", arguments)
            case ((ast.Attribute(base, key) | ast.Subscript(base, ast.Constant(str(key)))), _) if (
                not node.keywords and not re.match(r"@(?!@)", key)
            ):
                receiver = self.expression(base)
                site = self.call(self.produce("load", receiver, key), "call", node.args)
                self.rows["method_call"].append((site, key))
                self.rows["argument"].append((site, -1, receiver))
                return site
        site = self.call(self.expression(node.func), "call", node.args)
        for keyword in node.keywords:
            if keyword.arg != "this":
                raise NotationError(f"a call takes no {keyword.arg!r}")
            self.rows["argument"].append((site, -1, self.expression(keyword.value)))
        return site

    def call(self, callee: int, kind: str, arguments: list[ast.expr]) -> int:
        site = self.produce("call", callee, kind)
        for index, argument in enumerate(arguments):
            if isinstance(argument, ast.Starred):
                self.rows["spread_argument"].append((site, index, self.expression(argument.value)))
            else:
                self.rows["argument"].append((site, index, self.expression(argument)))
        return site
