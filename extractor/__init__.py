"""Translates source files into facts. Internal: the public interface is the `jscfa` package."""
