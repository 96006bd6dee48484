"""Lowers a snippet and shows its facts with source text in place of ids."""

from collections import defaultdict

import tree_sitter_javascript
import tree_sitter_typescript
from tree_sitter import Language, Parser

from jscfa.extractor.lowering import lower

from .well_formed import SCHEMA, check

GRAMMARS = {
    "js": Language(tree_sitter_javascript.language()),
    "ts": Language(tree_sitter_typescript.language_typescript()),
    "tsx": Language(tree_sitter_typescript.language_tsx()),
}


class Lowered:
    """A variable reads as its source text, a closure as `fn name`, a phi or cell as `a | b`, an empty one as `-`."""

    def __init__(self, source, grammar="js", kind="commonjs", may_be_broken=False):
        tree = Parser(GRAMMARS[grammar]).parse(source.encode())
        assert may_be_broken or not tree.root_node.has_error
        self.facts = facts = lower(tree, source.encode(), kind)
        check(facts)
        self.lines = source.split("\n")
        self.raw = rows = defaultdict(list, facts.relations)
        self.functions = dict(facts.functions)
        self.scopes = self.functions | {row[0]: "region" for row in rows["region"]}
        self.sources = defaultdict(list)
        for _, to, source_id in rows["assign"] + rows["write_cell"] + rows["read_cell"]:
            self.sources[to].append(source_id)
        self.labels = {id: "-" for id in range(len(facts.owners)) if self.place(id) == self.place(facts.owners[id])}
        self.labels |= {to: f"fn {self.functions[function]}" for _, to, function in rows["new_function"]}
        self.labels |= {to: repr(text) for _, to, text in rows["string_literal"]}
        self.labels |= {to: name for _, to, name in rows["primitive"] + rows["read_global"]}
        self.labels |= {to: f"<{kind}>" for _, to, kind in rows["new_object"] if self.text(to)[:1] not in "[{/"}
        self.labels |= {to: "this" for _, index, to in rows["parameter"] if index == -1}
        self.labels |= {to: "thrown" for _, to in rows["throw_variable"]}
        self.operations = {to: (base, f".{key}") for _, to, base, key in rows["load"]}
        self.operations |= {
            row[1]: (row[2], f" {name}") for name in ("iterate", "unpack", "await") for row in rows[name]
        }
        self.operations |= {to: (base, " key") for _, to, base in rows["enumerate"]}

    def place(self, id):
        return tuple(self.facts.places[4 * id : 4 * id + 4])

    def text(self, id):
        line, column, end_line, end_column = self.place(id)
        lines = self.lines[line - 1 : end_line]
        lines[-1] = lines[-1][: end_column - 1]
        return "\n".join(lines)[column - 1 :]

    def leaves(self, id):
        seen = [id]
        for variable in seen:
            seen += [source for source in self.sources.get(variable, ()) if source not in seen]
        return [variable for variable in seen if variable not in self.sources]

    def show(self, id):
        if id in self.sources:
            return " | ".join(sorted({self.show(leaf) for leaf in self.leaves(id)}))
        if id in self.operations:
            base, suffix = self.operations[id]
            return (f"({self.show(base)})" if len(self.leaves(base)) > 1 else self.show(base)) + suffix
        return self.labels.get(id) or self.text(id)

    def __call__(self, relation, *columns):
        """The rows of `relation`, cut to `columns`."""
        names = [name for name, _ in SCHEMA[relation]]
        found = set()
        for row in self.raw[relation]:
            cells = [self._cell(row[names.index(name)], dict(SCHEMA[relation])[name]) for name in columns]
            found.add(tuple(cells) if len(cells) > 1 else cells[0])
        return found

    def _cell(self, value, type):
        return self.scopes[value] if type == "Scope" else self.show(value) if type in ("Var", "Site") else value

    def seen(self):
        """The argument of each call of `see`, in source order."""
        arguments = {site: variable for site, index, variable in self.raw["argument"] if index == 0}
        sites = sorted((site for site, text in self.facts.calls if text.startswith("see(")), key=self.place)
        return [self.show(arguments[site]) if site in arguments else None for site in sites]

    def stores(self):
        return self("store", "base", "key", "from")

    def names(self):
        return [self.functions[id] for id in sorted(self.functions.keys() - {0}, key=self.place)]

    def imports(self):
        return {request[1:4] for request in self.facts.imports}
