"""Finds the file that a specifier means, as Node does, and failing that as TypeScript and bundlers do."""
