"""The numbers of the most used fields. Asking for a child by name searches all the names of the grammar."""

from tree_sitter import Language


class Fields:
    def __init__(self, language: Language) -> None:
        def number(name: str) -> int:
            found = language.field_id_for_name(name)
            assert found, name
            return found

        self.alternative = number("alternative")
        self.arguments = number("arguments")
        self.body = number("body")
        self.condition = number("condition")
        self.consequence = number("consequence")
        self.function = number("function")
        self.index = number("index")
        self.key = number("key")
        self.left = number("left")
        self.name = number("name")
        self.object = number("object")
        self.operator = number("operator")
        self.parameters = number("parameters")
        self.property = number("property")
        self.right = number("right")
        self.value = number("value")
