"""Finds the root causes of imprecision, after Wei, Tripp, Ryder and Dolby: `jscfa diagnose`."""
