"""Rewrites valid code that the grammars get wrong into code of the same length and meaning that they get right.

Only the parser sees the rewritten copy. Names and strings are read from the original, so an edit that lands inside a
string or a comment does no harm as long as it leaves the delimiters alone.
"""
