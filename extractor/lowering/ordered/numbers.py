"""Numeric literals, spelled as JavaScript prints them."""

import math
import re
from decimal import Decimal

_LONGEST = 200


def number_constant(literal: str) -> tuple[str, str | None]:
    """The type and the text of a literal, `NaN` or `Infinity`. A malformed or very long one has no text."""
    if literal in ("NaN", "Infinity"):
        return "number", literal
    type = "bigint" if literal.endswith("n") else "number"
    digits = literal.removesuffix("n").replace("_", "").lower()
    if len(digits) > _LONGEST:
        return type, None
    if re.fullmatch("0[0-7]+", digits):
        digits = "0o" + digits[1:]
    try:
        if type == "bigint":
            return type, str(int(digits, 0))
        return type, _printed(float(int(digits, 0) if digits[:2] in ("0x", "0o", "0b") else digits))
    except ValueError:
        return type, None


def _printed(number: float) -> str:
    """Python finds the same shortest digits as JavaScript, but moves to an exponent at other sizes."""
    if math.isinf(number):
        return "Infinity"
    decimal = Decimal(repr(number)).normalize()
    return f"{decimal:f}" if number == 0 or 1e-6 <= number < 1e21 else f"{decimal:e}"
