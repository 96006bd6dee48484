"""What an expression evaluates to.

A value is a variable's id, NOTHING, or a `Pending` value, which becomes a variable only if an instruction uses it.
Pending values are settled after the whole file was walked, when every write of every binding is known.
"""

from jscfa.extractor.lowering.sheet import Function, Span
from jscfa.extractor.symbols import as_name

NOTHING = 0
"""The value of what is not tracked: booleans, null and undefined. No variable has this id."""
MAX_STRING_LENGTH = 200
UNSETTLED = -1


class Pending:
    __slots__ = ("id",)
    id: int

    def settle(self) -> int:
        """Emits what defines the value, then sets and returns `id`."""
        raise NotImplementedError


Value = int | Pending


def variable(value: Value) -> int:
    if isinstance(value, int):
        return value
    return value.id if value.id >= 0 else value.settle()


class Twofold(Pending):
    """With the ordered facts, a value has a `plain` side for the usual facts and an `exact` one for those.

    It is equal to the plain value and as true, so the handlers draft the same either way.
    """

    __slots__ = ("exact", "plain")

    def __init__(self, plain: Value, exact: Value) -> None:
        self.id = UNSETTLED
        self.plain = plain
        self.exact = exact

    def settle(self) -> int:
        return variable(self.plain)

    def __bool__(self) -> bool:
        return bool(self.plain)

    def __eq__(self, other: object) -> bool:
        return self.plain == (other.plain if type(other) is Twofold else other)

    def __hash__(self) -> int:
        return hash(self.plain)


def plain(value: Value) -> Value:
    """For code that looks at what kind of value it has."""
    return value.plain if type(value) is Twofold else value


class Leaf(Pending):
    """A value that one row without operands defines."""

    __slots__ = ("detail", "function", "relation", "span")

    def __init__(self, function: Function, relation: str, detail: str, span: Span) -> None:
        self.id = UNSETTLED
        self.function = function
        self.relation = relation
        self.detail = detail
        self.span = span

    def settle(self) -> int:
        sheet, scope, detail = self.function.sheet, self.function.id, self.detail
        self.id = id = sheet.new_id(self.span, scope)
        if self.relation == "string_literal":
            detail = as_name(detail)
            sheet.strings.add(id)
        elif self.relation == "primitive":
            (sheet.numbers if detail == "number" else sheet.strings).add(id)
        sheet.rows[self.relation].append((scope, id, detail))
        return id


def leaf(function: Function, relation: str, detail: str, span: Span) -> Leaf:
    """The function's one string literal, primitive or global of this kind."""
    found = function.leaves.get((relation, detail))
    if found is None:
        found = function.leaves[relation, detail] = Leaf(function, relation, detail, span)
    return found


def string(function: Function, text: str, span: Span) -> Leaf:
    if len(text) > MAX_STRING_LENGTH:
        return leaf(function, "primitive", "string", span)
    return leaf(function, "string_literal", text, span)


class Implicit(Pending):
    """What a call provides unasked: `this`, `arguments`, or the running function."""

    __slots__ = ("function", "prefix", "relation", "span")

    def __init__(self, function: Function, relation: str, prefix: tuple[int, ...], span: Span) -> None:
        self.id = UNSETTLED
        self.function = function
        self.relation = relation
        self.prefix = prefix
        self.span = span

    def settle(self) -> int:
        sheet, scope = self.function.sheet, self.function.id
        self.id = sheet.new_id(self.span, scope)
        sheet.rows[self.relation].append((scope, *self.prefix, self.id))
        return self.id


class Merge(Pending):
    """The union of other values. It gets a variable of its own only if they differ."""

    __slots__ = ("function", "is_settling", "span")
    function: Function
    is_settling: bool
    span: Span

    def sources(self) -> list[Value]:
        raise NotImplementedError

    def is_loop_phi(self) -> bool:
        return False

    def settle(self) -> int:
        function = self.function
        sheet = function.sheet
        if self.is_settling:  # It depends on itself, which only a variable can express.
            self.id = sheet.new_id(self.span, function.id)
            return self.id
        sources = self.sources()
        is_loop_phi = self.is_loop_phi()
        if len(sources) == 1 and not is_loop_phi:
            self.id = variable(sources[0])
            return self.id
        self.is_settling = True
        found = {variable(source) for source in sources} - {NOTHING}
        found.discard(self.id)
        if self.id < 0:
            # Regions must see where a value crosses into the next iteration, even if it is the only one.
            if len(found) < 2 and (not is_loop_phi or found <= sheet.numbers):
                self.id = found.pop() if found else NOTHING
                return self.id
            # Equal writes give equal values. Equal variables do not: think of `c ? a : b` and `c ? b : a`.
            key = frozenset([self] if is_loop_phi or isinstance(self, Either) else sources)
            if key in function.phis:
                self.id = function.phis[key]
                return self.id
            self.id = function.phis[key] = sheet.new_id(self.span, function.id)
        if is_loop_phi:
            sheet.loop_phis.add(self.id)
        if found and found <= sheet.numbers:
            sheet.numbers.add(self.id)
        elif not found.isdisjoint(sheet.strings):
            sheet.strings.add(self.id)
        sheet.rows["assign"] += [(function.id, self.id, source) for source in sorted(found)]
        return self.id


class Either(Merge):
    """One of several values."""

    __slots__ = ("options",)

    def __init__(self, function: Function, options: list[Value], span: Span) -> None:
        self.id = UNSETTLED
        self.is_settling = False
        self.function = function
        self.options = options
        self.span = span

    def sources(self) -> list[Value]:
        # A chain such as `a || b || c` is one phi.
        stack = self.options[::-1]
        seen = set()
        found = []
        while stack:
            option = stack.pop()
            if not isinstance(option, Either) or option.id >= 0:
                found.append(option)
            elif option not in seen:
                seen.add(option)
                stack += option.options[::-1]
        return found


class Sum(Pending):
    """`left + right`."""

    __slots__ = ("catcher", "function", "is_settling", "is_string", "left", "right", "span")

    def __init__(self, function: Function, left: Value, right: Value, is_string: bool, span: Span) -> None:
        self.id = UNSETTLED
        self.is_settling = False
        self.function = function
        self.catcher = function.catcher
        self.left = left
        self.right = right
        self.is_string = is_string
        self.span = span

    def settle(self) -> int:
        function = self.function
        sheet = function.sheet
        if self.is_settling:
            self.id = sheet.new_id(self.span, function.id)
            return self.id
        self.is_settling = True
        left, right = variable(self.left), variable(self.right)
        is_string = self.is_string or left in sheet.strings or right in sheet.strings
        is_number = not is_string and (left in sheet.numbers or right in sheet.numbers)
        if is_number or not (left and right):
            type = "number" if is_number else "string"
            if self.id < 0:
                self.id = variable(leaf(function, "primitive", type, self.span))
            else:
                sheet.rows["primitive"].append((function.id, self.id, type))
            return self.id
        if self.id < 0:
            self.id = sheet.new_id(self.span, function.id)
        if is_string:
            sheet.strings.add(self.id)
        sheet.rows["concat"].append((function.id, self.id, left, right))
        if self.catcher:
            sheet.rows["caught_by"].append((self.id, self.catcher))
        return self.id


def literal_text(value: Value) -> str | None:
    return value.detail if isinstance(value, Leaf) and value.relation == "string_literal" else None


def is_number(value: Value) -> bool:
    return isinstance(value, Leaf) and value.relation == "primitive" and value.detail == "number"


def is_primitive(value: Value) -> bool:
    return isinstance(value, Leaf) and value.relation in ("primitive", "string_literal")


def is_string(value: Value) -> bool:
    if isinstance(value, Leaf):
        return value.relation == "string_literal" or (value.relation == "primitive" and value.detail == "string")
    return isinstance(value, Sum) and value.is_string
