"""Chooses contexts for the root causes of imprecision: `jscfa tune`."""
