"""Instantiates components and resolves the names of types and relations."""

from collections.abc import Container, Iterator
from dataclasses import dataclass, field, replace

from jscfa.datalog import syntax as s
from jscfa.datalog._kernel import MAX_WIDTH
from jscfa.datalog.schema import NIL, PRIMITIVES, RECORD, Column, Relation, Schema
from jscfa.datalog.source import DatalogError

_MAX_DEPTH = 100


@dataclass(frozen=True)
class Scope:
    """`prefixes` name the enclosing instances, innermost first. `bindings` give the type parameters."""

    prefixes: tuple[str, ...] = ("",)
    bindings: dict[str, str] = field(default_factory=dict)
    components: dict[str, s.Component] = field(default_factory=dict)

    def find(self, name: str, declared: Container[str], what: str, where: str) -> str:
        if what == "type":
            name = self.bindings.get(name, name)
        for prefix in self.prefixes:
            if prefix + name in declared:
                return prefix + name
        raise DatalogError(where, f"undefined {what} {name}")


class Expansion:
    """A program without components: its schema, and each clause with the scope in which its names are read."""

    def __init__(self, items: list[s.Item]) -> None:
        self.schema = Schema({}, {name: name for name in PRIMITIVES}, {})
        self.clauses: list[tuple[s.Clause, Scope]] = []
        self.qualifiers: dict[str, list[str]] = {}
        # For a relation with `choice-domain`, the positions of the columns of each domain.
        self.domains: dict[str, list[list[int]]] = {}
        self.branch_types: dict[str, str] = {}
        self._types: dict[str, tuple[s.TypeDeclaration, Scope]] = {}
        expanded = list(self._expand(items, Scope(), frozenset(), 0))
        for item, scope in expanded:
            if isinstance(item, s.TypeDeclaration):
                name = scope.prefixes[0] + item.name
                if name in self._types or name in self.schema.roots:
                    raise DatalogError(item.where, f"the type {name} is declared twice")
                self._types[name] = item, scope
        self._type_names = {*self._types, *self.schema.roots}
        for name in self._types:
            self._resolve_root(name, ())
        for name in self._types:
            self._declare_branches(name)
        for item, scope in expanded:
            if isinstance(item, s.Declaration):
                self._declare(item, scope)
        for item, scope in expanded:
            if isinstance(item, s.Directive):
                self._direct(item, scope)
            elif isinstance(item, s.Clause):
                self.clauses.append((item, scope))

    def type_name(self, name: str, scope: Scope, where: str) -> str:
        return scope.find(name, self._type_names, "type", where)

    def _expand(
        self, items: list[s.Item], scope: Scope, overridden: frozenset[str], depth: int
    ) -> Iterator[tuple[s.Item, Scope]]:
        local: dict[str, s.Component] = {}
        for item in items:
            if isinstance(item, s.Component) and local.setdefault(item.header.name, item) is not item:
                raise DatalogError(item.header.where, f"the component {item.header.name} is declared twice")
        scope = replace(scope, components=scope.components | local)
        for item in items:
            if isinstance(item, s.Init):
                inner = replace(scope, prefixes=(f"{scope.prefixes[0]}{item.name}.", *scope.prefixes))
                yield from self._instantiate(item.component, inner, frozenset(), depth + 1)
            elif isinstance(item, s.Clause):
                yield s.Clause([head for head in item.heads if head.relation not in overridden], item.body), scope
            else:
                yield item, scope

    def _instantiate(
        self, reference: s.Reference, scope: Scope, overridden: frozenset[str], depth: int
    ) -> Iterator[tuple[s.Item, Scope]]:
        name = scope.bindings.get(reference.name, reference.name)
        if name not in scope.components:
            raise DatalogError(reference.where, f"undefined component {name}")
        if depth > _MAX_DEPTH:
            raise DatalogError(reference.where, f"the component {name} contains itself")
        component = scope.components[name]
        parameters = component.header.arguments
        if len(parameters) != len(reference.arguments):
            raise DatalogError(reference.where, f"the component {name} takes {len(parameters)} type parameters")
        actual = [scope.bindings.get(argument, argument) for argument in reference.arguments]
        scope = replace(scope, bindings=scope.bindings | dict(zip(parameters, actual, strict=True)))
        overrides = {i.names[0] for i in component.items if isinstance(i, s.Directive) and i.kind == ".override"}
        for base in component.bases:
            yield from self._instantiate(base, scope, overridden | overrides, depth + 1)
        yield from self._expand(component.items, scope, overridden, depth)

    def _resolve_root(self, name: str, trail: tuple[str, ...]) -> str:
        if name not in self.schema.roots:
            item, scope = self._types[name]
            if name in trail:
                raise DatalogError(item.where, f"the type {name} is defined by itself")
            roots = {self._resolve_root(self.type_name(base, scope, item.where), (*trail, name)) for base in item.bases}
            if len(roots) > 1:
                raise DatalogError(item.where, f"the union {name} mixes {' and '.join(sorted(roots))}")
            self.schema.roots[name] = roots.pop() if roots else name
        return self.schema.roots[name]

    def _declare_branches(self, name: str) -> None:
        item, scope = self._types[name]
        for branch, fields in item.branches.items():
            if branch not in (NIL, RECORD):
                branch = scope.prefixes[0] + branch
                if self.branch_types.setdefault(branch, name) != name:
                    raise DatalogError(item.where, f"the branch {branch} is declared twice")
            _check_width(fields, item.where)
            roots = tuple(self.schema.roots[self.type_name(type_name, scope, item.where)] for _, type_name in fields)
            self.schema.branches.setdefault(name, {})[branch] = roots

    def _declare(self, item: s.Declaration, scope: Scope) -> None:
        _check_width(item.fields, item.where)
        columns = []
        for column, written in item.fields:
            type_name = self.type_name(written, scope, item.where)
            kind = self.schema.roots[type_name]
            if kind in self.schema.branches:
                kind = "record" if NIL in self.schema.branches[kind] else "adt"
            columns.append(Column(column, type_name, kind))
        for name in (scope.prefixes[0] + name for name in item.names):
            if name in self.schema.relations:
                raise DatalogError(item.where, f"the relation {name} is declared twice")
            self.schema.relations[name] = Relation(name, tuple(columns), False, False)
            self.qualifiers[name] = item.qualifiers
            if item.domains:
                self.domains[name] = [_positions(item, domain) for domain in item.domains]
            if "eqrel" in item.qualifiers:
                self._close(name, item)

    def _close(self, name: str, item: s.Declaration) -> None:
        """Adds the rules that make the relation an equivalence."""
        columns = self.schema.relations[name].columns
        if len(columns) != 2 or len({self.schema.roots[column.type] for column in columns}) != 1:
            raise DatalogError(item.where, f"the eqrel {name} must have two columns of one type")
        if item.domains:
            raise DatalogError(item.where, f"the eqrel {name} cannot have a choice-domain")

        def atoms(pairs: str) -> list[s.Atom]:
            return [s.Atom(name, [s.Variable(letter) for letter in pair], item.where) for pair in pairs.split()]

        self.qualifiers[name] = [*item.qualifiers, "brie"]
        for heads, body in ("aa ba", "ab"), ("ac", "ab bc"):
            self.clauses.append((s.Clause(atoms(heads), [[*atoms(body)]]), Scope()))

    def _direct(self, item: s.Directive, scope: Scope) -> None:
        relations = self.schema.relations
        for written in item.names:
            name = scope.find(written, relations, "relation", item.where)
            if item.kind == ".output":
                relations[name] = relations[name]._replace(is_output=True)
            elif item.kind == ".input":
                relations[name] = relations[name]._replace(is_input=True)
            elif item.kind == ".override" and "overridable" not in self.qualifiers[name]:
                raise DatalogError(item.where, f"the relation {written} is not overridable")


def _check_width(fields: s.Fields, where: str) -> None:
    if len(fields) >= MAX_WIDTH:
        raise DatalogError(where, f"a relation or record must have fewer than {MAX_WIDTH} columns")


def _positions(item: s.Declaration, domain: list[str]) -> list[int]:
    names = [name for name, _ in item.fields]
    for column in domain:
        if column not in names:
            raise DatalogError(item.where, f"the choice-domain names {column}, which is no column")
    return sorted({names.index(column) for column in domain})
