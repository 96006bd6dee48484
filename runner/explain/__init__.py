"""Explains one call edge, one value or one missing target: `jscfa why`."""
