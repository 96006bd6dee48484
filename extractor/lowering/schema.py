"""What the passes over finished rows need to know of the relations in `rules/facts.dl`."""

OPERANDS: dict[str, tuple[int, ...]] = {
    "new_object": (),
    "new_function": (),
    "string_literal": (),
    "primitive": (),
    "read_cell": (),
    "read_global": (),
    "import": (),
    "assign": (2,),
    "write_cell": (2,),
    "write_global": (2,),
    "concat": (2, 3),
    "load": (2,),
    "store": (2, 4),
    "load_computed": (2, 3),
    "store_computed": (2, 3, 4),
    "define": (1, 3),
    "define_computed": (1, 2, 3),
    "copy_properties": (2, 3),
    "enumerate": (2,),
    "iterate": (2,),
    "unpack": (2,),
    "await": (2,),
    "convert": (2,),
    "call": (2,),
}
"""The instructions, whose first column is their scope, with the columns that hold the variables they read."""
