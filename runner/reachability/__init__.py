"""Answers read off a finished call graph: chains of calls, and code that nothing reaches."""
