"""Joins what files say of types into facts. A name that leads to no class or interface of the program is dropped."""

from collections import defaultdict
from collections.abc import Callable
from functools import cache

from jscfa.extractor.facts import Relations, SourceFile, TypeName, TypeUse
from jscfa.extractor.graphs import closure
from jscfa.extractor.symbols import as_name, escape_name

Resolve = Callable[[str, str], str | None]
"""Gives the file that a specifier names from a file."""


class TypeLinker:
    def __init__(self, files: dict[str, SourceFile], resolve: Resolve) -> None:
        self._files, self._resolve = files, cache(resolve)
        self._noted = {path: file.facts.types for path, file in files.items() if file.facts and file.facts.types}
        self._known: dict[tuple[str, str], int | None] = {}
        self._classes = self._functions("class")

    def _functions(self, wanted: str) -> set[int]:
        """Those of one kind, in the files that speak of types."""
        files = (self._files[path] for path in self._noted)
        return {
            file.base + id
            for file in files
            if file.facts
            for id, kind, _ in file.facts.relations["function"]
            if kind == wanted
        }

    def add_facts(self, relations: Relations) -> None:
        subtypes, members, variables, literals = set(), [], [], []
        foreign = []
        implemented: set[tuple[str, str] | None] = {None}
        for path, notes in self._noted.items():
            file = self._files[path]
            implemented |= {self._foreign(path, parent) for _, parent in notes.subtypes}
            assert file.facts is not None
            subtypes |= {(self._type(path, sub), self._type(path, parent)) for sub, parent in notes.subtypes}
            for owner, key, uses, is_injected in notes.members:
                found, sort = self._uses(path, uses), "injected" if is_injected else "declared"
                key = escape_name(as_name(key))
                members += [(file.base + owner, key, *use, sort) for use in found]
                is_exact = bool(found) and len(found) == len(uses) and all(id in self._classes for id, _ in found)
                if file.base + owner in self._classes and not is_exact:
                    relations["unset_field"].append((file.base + owner, key))
            for id, uses, is_whole, is_literal in notes.variables:
                found = self._uses(path, uses)
                if not found and is_whole and file.base + file.facts.owners[id] in self._classes:
                    foreign.append((file.base + id, {self._foreign(path, name) for name, _ in uses}))
                if is_literal:
                    literals += [(file.base + id, type) for type, shape in found if not shape]
                    continue
                variables += [(file.base + file.facts.owners[id], file.base + id, *use) for use in found]
                if found and is_whole and len(found) == len(uses) and all(type in self._classes for type, _ in found):
                    relations["exact_type"].append((file.base + id,))
        pairs = sorted((sub, parent) for sub, parent in subtypes if sub is not None and parent is not None)
        functions = self._functions("function") if variables else set()
        seeds = self._classes | {type for _, type in literals} | (functions & {row[2] for row in variables})
        useful = _inhabited(seeds, pairs, [(row[2], row[0]) for row in members])
        relations["subtype"] = [pair for pair in pairs if pair[0] in useful or pair[1] in useful]
        relations["member_type"] = sorted({row for row in members if row[2] in useful})
        relations["declared_type"] = sorted({row for row in variables if row[2] in useful})
        relations["injected"] = sorted({(id,) for id, names in foreign if names and names.isdisjoint(implemented)})
        relations["typed_literal"] = sorted(set(literals))

    def needs(self, path: str) -> list[int]:
        """The modules that the file imports, also only for their types, and the classes that it names."""
        notes = self._noted.get(path)
        if notes is None:
            return []
        targets = (self._files.get(self._resolve(specifier, path) or "") for specifier in set(notes.specifiers))
        named = {self._local(path, name) for name in notes.mentioned}
        return sorted({file.base for file in targets if file and file.facts} | (self._classes & named))

    def _foreign(self, path: str, name: TypeName) -> tuple[str, str] | None:
        """The package and the export, if the name is imported from one."""
        imported = None if isinstance(name, int) else self._noted[path].imported.get(name[1])
        return imported if imported and self._resolve(imported[0], path) not in self._noted else None

    def _uses(self, path: str, uses: list[TypeUse]) -> list[tuple[int, str]]:
        return [(type, shape) for name, shape in uses if (type := self._type(path, name)) is not None]

    def _type(self, path: str, name: TypeName) -> int | None:
        if isinstance(name, int):
            return self._files[path].base + name
        return self._imported(path, *name) if name[0] else self._local(path, name[1])

    def _local(self, path: str, name: str) -> int | None:
        notes = self._noted[path]
        first, _, rest = name.partition(".")
        if first in notes.imported:
            specifier, imported = notes.imported[first]
            # What `require` gives is both the default export and the namespace.
            is_whole = imported == "*" or (imported == "default" and rest)
            return self._imported(path, specifier, rest if is_whole else f"{imported}.{rest}".rstrip("."))
        id = notes.declared.get(name.rpartition(".")[2]) if first in notes.declared or not rest else None
        return None if id is None else self._files[path].base + id

    def _imported(self, path: str, specifier: str, name: str) -> int | None:
        target = self._resolve(specifier, path) if specifier else None
        if target is None or target not in self._noted or not name:
            return None
        if (target, name) not in self._known:
            self._known[target, name] = None  # Exports may go round in a circle.
            self._known[target, name] = self._exported(target, name)
        return self._known[target, name]

    def _exported(self, path: str, name: str) -> int | None:
        notes = self._noted[path]
        first, _, rest = name.partition(".")
        specifier, inner = notes.exported.get(first, ("", first))
        inner = rest if inner == "*" else f"{inner}.{rest}".rstrip(".")
        found = self._imported(path, specifier, inner) if specifier else self._local(path, inner)
        others = (self._imported(path, each, name) for each in notes.passed_on)
        return found if found is not None else next((each for each in others if each is not None), None)


def _inhabited(seeds: set[int], subtypes: list[tuple[int, int]], members: list[tuple[int, int]]) -> set[int]:
    """The types that lead to an object: through a subtype, a member, or an inherited member."""
    leads_to = defaultdict(list)
    for inner, outer in (*subtypes, *members, *((parent, sub) for sub, parent in subtypes)):
        leads_to[inner].append(outer)
    return closure(seeds, leads_to)
