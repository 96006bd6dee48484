"""Writes the code that finds every way to satisfy a rule's body."""

from jscfa.datalog.flat import Literal, is_variable, variables
from jscfa.datalog.indexes import indent, tupled
from jscfa.datalog.planner import Move
from jscfa.datalog.schema import RECORD
from jscfa.datalog.writer import Writer

_TESTS = {
    "=": "{} == {}",
    "match": "match({}, {})",
    "!match": "match({}, {}) is False",
    "contains": "contains({}, {})",
    "!contains": "not contains({}, {})",
}
_FUNCTIONS = {"/": "divide", "%": "remainder", "to_string": "str", "range": "numbers"}
_PARTIAL = ("/", "%", "to_number")


class Join(Writer):
    # An atom that reads only the new rows of its relation, after its keys were grouped into a set.
    regrouped: Literal | None = None
    group = ""
    # The variables that are tested against a bitmap inside an inner loop: as sets they would be tested all at once.
    tested: tuple[str, ...] = ()

    def run(self) -> None:
        # For each search: its line in `setup`, the key that it finds, and how many probes came before.
        self._searches: list[tuple[int, str, int]] = []
        while self.todo:
            move, literal = self.choose()
            if move == Move.ENUMERATE or (move == Move.FINISH and self.sets.keys() & literal.operands):
                self._enumerate_for(literal)
                continue
            if move == Move.SCAN and self._scan_keys(literal):
                continue
            if literal.kind == "atom":
                self._atom(move, literal)
            elif literal.kind == "not":
                self._negation(literal)
            elif literal.kind == "pack":
                self._pack(move, literal)
            elif literal.kind == "test":
                self._test(move, literal)
            elif literal.kind == "call":
                self._call(literal)
            else:
                self._aggregate(literal)
            if move not in (Move.BRANCH, Move.TAIL, Move.RECORDS) or self._satisfied(literal):
                self.todo.remove(literal)
        for position, key, start in self._searches:
            if partner := self.partner(key, start):
                self.setup[position] = f"{self.setup[position][:-1]}, {partner})"

    def _atom_move(self, atom: Literal) -> Move:
        move = super()._atom_move(atom)
        # Its set of keys came from the new rows, so it narrows nothing, and is best read when the set is smallest.
        if atom is self.regrouped and move in (Move.NARROW, Move.GATHER, Move.ENUMERATE):
            keys = [operand for operand in atom.operands[:-1] if operand in self.sets]
            single = len(keys) == 1 and self.last_use(keys[0], atom) and "gather" in self.layout.optimisations
            return Move.GATHER if single else Move.ENUMERATE if keys else move
        return move

    def _scan_keys(self, atom: Literal) -> bool:
        """Where a set is about to be tested against one column of `atom`, loops over that column's values first."""
        known, _, free = self.columns(atom)
        if known or len(free) < 2 or atom.name in self.layout.bitmaps or "semijoins" not in self.layout.optimisations:
            return False
        for other in self.todo:
            if other.kind == "atom" and other.name in self.layout.bitmaps and len(other.operands) == 2:
                key, value = other.operands
                if value in self.sets and atom.operands.count(key) == 1:
                    column = atom.operands.index(key)
                    self.iterate([key], self.index(atom, [column], [])[0])
                    return True
        return False

    def _satisfied(self, pack: Literal) -> bool:
        return pack.operands[0] in self.sets and all(self.ignored(field, pack) for field in pack.operands[1:])

    def _enumerate_for(self, literal: Literal) -> None:
        known, sets, _ = self.columns(literal)
        column = sets[-1] if literal.kind in ("call", "aggregate") else sets[0]
        variable = literal.operands[column]
        if literal.kind == "atom" and literal is not self.regrouped:
            self._narrow_to_present(literal, known, column)
        self.enumerate(variable)

    def _narrow_to_present(self, atom: Literal, known: list[int], column: int) -> str:
        keys = [c for c in known if atom.name not in self.layout.bitmaps or c != len(atom.operands) - 1]
        present = self.probe(*self.index(atom, keys, [column], True))
        self.meet(atom.operands[column], present, True)
        return present

    def _atom(self, move: Move, atom: Literal) -> None:
        known, sets, free = self.columns(atom)
        operands = atom.operands
        last = len(operands) - 1
        if atom is self.regrouped and move != Move.GATHER:
            self._meet_last(atom, f"delta[{tupled(operands[:-1])}]")
        elif move == Move.CHECK:
            self.test(self._presence(atom, known))
        elif move in (Move.NARROW, Move.FETCH, Move.CLASS):
            (column,) = sets or free
            values = self.probe(*self.index(atom, known, [column], True))
            self.meet(operands[column], values, not self.last_use(operands[column], atom))
        elif move == Move.GATHER:
            self._gather(atom, known, sets[0])
        elif move == Move.SEARCH:
            self._search(atom)
        elif (
            atom.name not in self.layout.bitmaps
            or (last in known and atom.name not in self.layout.heavy)
            or last not in known + sets + free
        ):
            self._rows(atom, known, free)
        else:
            keys = [column for column in known if column != last]
            self._rows(atom, keys, [column for column in range(last) if column not in keys])
            self._meet_last(atom, f"{self.layout.symbol('R', atom.name)}[{tupled(operands[:-1])}]")

    def _meet_last(self, atom: Literal, values: str) -> None:
        name, operand = self.fresh("s"), atom.operands[-1]
        self.line(f"{name} = {values}")
        self.meet(operand, name, not self.last_use(operand, atom))

    def _rows(self, atom: Literal, keys: list[int], values: list[int]) -> None:
        if not keys and len(values) == len(atom.operands) - (atom.name in self.layout.bitmaps):
            self.iterate([atom.operands[column] for column in values], self.layout.symbol("R", atom.name))
            return
        stored = list(range(len(atom.operands))) if self._keeps_rows(atom, keys, values) else values
        mapping, key = self.index(atom, keys, stored)
        self.probes.append((mapping, key))
        targets = [atom.operands[column] if column in values else self.fresh("vunused") for column in stored]
        self.iterate(targets, f"{mapping}.get({key}, ())")

    def _keeps_rows(self, atom: Literal, keys: list[int], values: list[int]) -> bool:
        """Whether to index the rows themselves, which makes no tuples and serves every join with these keys."""
        if atom.name in self.layout.bitmaps or "rows" not in self.layout.optimisations:
            return False
        relation = self.layout.schema.relations[atom.name]
        if len(keys) + len(values) == len(atom.operands):
            return len(values) > 1
        # Few facts share a number, so there are few repeats that a narrower index would remove.
        numbered = any(relation.columns[key].kind == "number" and is_variable(atom.operands[key]) for key in keys)
        return relation.is_input and numbered

    def _presence(self, atom: Literal, known: list[int]) -> str:
        last = len(atom.operands) - 1
        if atom.name in self.layout.bitmaps and last in known:
            mapping, key = self.index(atom, known[:-1], [last], True)
            condition = f"{atom.operands[last]} in {mapping}.get({key}, ())"
            if self.loops > 1 and atom.kind == "atom":
                self.tested += (atom.operands[last],)
        elif not known:
            return self.layout.symbol("R", atom.name)
        else:
            mapping, key = self.index(atom, known, [])
            condition = f"{key} in {mapping}"
        if atom.kind == "atom":
            self.probes.append((mapping, key))
        return condition

    def _negation(self, atom: Literal) -> None:
        known, sets, _ = self.columns(atom)
        if not sets:
            self.test(f"not ({self._presence(atom, known)})")
            return
        mapping, key = self.index(atom, known, sets, True)
        variable, values = atom.operands[sets[0]], self.fresh("s")
        self.line(f"{values} = {mapping}.get({key})")
        self.subtract(variable, f"{values} and {values}.intersect({self.sets[variable]})", values)

    def _gather(self, atom: Literal, known: list[int], column: int) -> None:
        variable = atom.operands[column]
        if atom is self.regrouped:
            source, present = "delta", self.group
        else:
            source = self.layout.symbol("R", atom.name)
            present = self._narrow_to_present(atom, known, column)
        keys, memo, values = self.fresh("s"), self.fresh("memo"), self.fresh("s")
        self.setup.append(f"{memo} = Gatherer({source}, {column}, unite)")
        self.line(f"{keys} = {self.frozen(variable)}")
        del self.sets[variable]
        entry = f"{source}[{tupled(atom.operands[:-1])}]"
        question = tupled([keys, f"len({keys})", *(o for o in atom.operands[:-1] if o != variable)])
        self.line(f"if len({keys}) == 1: {variable} = {keys}.min(); {values} = {entry}")
        self.line(f"else: {values} = {memo}.get({question}) or {memo}.answer({question}, {present})")
        self.meet(atom.operands[-1], values, not self.last_use(atom.operands[-1], atom))

    def _search(self, atom: Literal) -> None:
        """Runs the join so far once more, beforehand, to learn all the values that the batch will ask for."""
        value, asked, holders = atom.operands[-1], self.fresh("asked"), self.fresh("holders")
        store = self.layout.symbol("S", atom.name)
        note = f"{asked}.update({self.sets[value]})" if value in self.sets else f"{asked}.add({value})"
        self.plain = False
        rehearsal = [*self.lines, *indent([note], self.depth)]
        self.setup += [f"{asked} = BitMap()", f"if {store}.inverse is None:", *indent(rehearsal)]
        self._searches.append((len(self.setup), tupled(atom.operands[:-1]), len(self.probes)))
        self.setup.append(f"{holders} = {store}.holders({asked})")
        self.mutable.add(f"{store}.held")
        self.meet(value, f"{store}.held", True)
        self.enumerate(value)
        self.iterate(atom.operands[:-1], f"{holders}.get({value}, ())")

    def _pack(self, move: Move, pack: Literal) -> None:
        record, *fields = pack.operands
        table = f"T{list(self.layout.schema.branches).index(pack.type)}"
        branch = f"{table}_{list(self.layout.schema.branches[pack.type]).index(pack.name)}"
        if move == Move.BRANCH:
            self.branched.add(pack)
            self.mutable.add(f"{branch}_ids")
            self.meet(record, f"{branch}_ids", True)
        elif move == Move.UNPACK:
            if pack not in self.branched:
                self.test(record if pack.name == RECORD else f"{record} in {branch}_ids")
            if not all(self.ignored(field, pack) for field in fields):
                self.assign(fields, f"{table}[{record}]")
        elif move == Move.FIND:
            self.assign([record], self.probe(branch, tupled(fields)))
        elif move in (Move.TAIL, Move.RECORDS):
            positions = [position for position, field in enumerate(fields) if self.known(field)]
            index = self.fresh("records")
            self.branched.add(pack)
            self.setup.append(f"{index} = {branch}.having({tuple(positions)})")
            self.iterate([record], f"{index}.get({tupled([fields[position] for position in positions])}, ())")
        elif record not in self.wanted and all(user.kind == "not" for user in self.users(record, pack)):
            self.assign([record], f"{branch}.get({tupled(fields)}, ABSENT)")
        else:
            self.assign([record], f"{branch}[{tupled(fields)}]")

    def _test(self, move: Move, test: Literal) -> None:
        left, right = test.operands
        if move == Move.NARROW:
            variable, other = (left, right) if left in self.sets else (right, left)
            self.subtract(variable, f"{other} in {self.sets[variable]}", f"single[{other}]")
        else:
            self.test(_TESTS.get(test.name, f"{{}} {test.name} {{}}").format(left, right))

    def _call(self, call: Literal) -> None:
        result, *arguments = call.operands
        value = f"{_FUNCTIONS.get(call.name, call.name)}({', '.join(arguments)})"
        if call.name in ("+", "-", "*"):
            value = f"({arguments[0]} {call.name} {arguments[1]} + 0x80000000 & 0xFFFFFFFF) - 0x80000000"
        if call.name != "range":
            self.assign([result], value)
            if call.name in _PARTIAL and is_variable(result):
                self.test(f"{result} is not None")
        elif self.known(result):
            self.test(f"{result} in {value}")
        else:
            self.iterate([result], value)

    def _aggregate(self, aggregate: Literal) -> None:
        total, target = self.fresh("total"), aggregate.target
        counted = _counted(aggregate) if aggregate.name == "sum" else []
        inner = Join(self.layout, self.indexes, aggregate.body, [target, *counted], self.numbers)
        inner.bound = set(self.bound)
        inner.searches = self.plain = False
        inner.run()
        if aggregate.name != "sum":
            start, result = "None", total
            inner.test(f"{total} is None or {target} {'<' if aggregate.name == 'min' else '>'} {total}")
            inner.line(f"{total} = {target}")
        elif _is_join(aggregate):
            start, result = "{}", f"wrap(sum({total}.values()))"
            for variable in counted:
                inner.enumerate(variable)
            inner.line(f"{total}[{tupled(counted)}] = {target}")
        else:
            start, result = "0", f"wrap({total})"
            inner.line(f"{total} += {' * '.join([target, *(f'len({values})' for values in inner.sets.values())])}")
        self.setup += inner.setup
        self.line(f"{total} = {start}")
        self.lines += indent(inner.lines, self.depth)
        self.test(f"{total} is not None")
        self.assign(aggregate.operands[:1], result)


def _is_join(aggregate: Literal) -> bool:
    """Whether Soufflé makes a relation of the body's named variables, so that wildcards no longer multiply rows."""
    atoms = [part for part in aggregate.body if part.kind == "atom"]
    repeats = any(len(set(variables(atom.operands))) < len(variables(atom.operands)) for atom in atoms)
    return (
        len(atoms) > 1
        or repeats
        or any(part.kind == "aggregate" or (part.kind, part.name) == ("call", "range") for part in aggregate.body)
    )


def _counted(aggregate: Literal) -> list[str]:
    """The variables whose every combination of values adds one term to a sum."""
    found = dict.fromkeys(o for part in aggregate.body if part.kind != "not" for o in variables(part.operands))
    return [variable for variable in found if "_" in variable or not _is_join(aggregate)]
