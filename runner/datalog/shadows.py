"""The further relations that each relation has in a run that can retract facts."""

from array import array

from jscfa.datalog.plans import COPIED, ROWS, SETS, Plans

SUSPECTS = "suspects"
"""Rows that may have lost their support."""
LOST = "lost"
"""A log of the rows that were taken out."""
GIVEN = "given"
"""The facts of an input that has rules too."""
CUT = "cut"
"""The label and both keys of the edges that were cut in case they had lost their support."""
DOUBTED = "doubted"
"""The keys that have met their limit, and then had a suspect."""
DEMAND = "demand"
"""What those keys would get without the limit."""
_KINDS = (SUSPECTS, LOST, GIVEN, CUT, DOUBTED, DEMAND)


def shadow(kind: str, relation: str) -> str:
    return f"{kind} {relation}"


def shadow_numbers(plans: Plans) -> dict[str, int]:
    names = [shadow(kind, name) for name in plans.schema.relations for kind in _KINDS]
    return {name: number for number, name in enumerate(names, len(plans.storage) // 12)}


def shadow_storage(plans: Plans) -> bytes:
    """For `Kernel.declare`."""
    declared, words = array("I", plans.storage), array("I")
    for number in range(len(plans.schema.relations)):
        storage, width = declared[3 * number : 3 * number + 2]
        alike, key = ROWS if storage == ROWS else SETS, max(width - 1, 0)
        shapes = {
            SUSPECTS: (alike, width),
            LOST: (ROWS, width),
            GIVEN: (ROWS, width),
            CUT: (ROWS, 1 + 2 * key if storage == COPIED else 0),
            DOUBTED: (ROWS, key),
            DEMAND: (alike, width),
        }
        words.extend(word for kind in _KINDS for word in (*shapes[kind], 0))
    return words.tobytes()
