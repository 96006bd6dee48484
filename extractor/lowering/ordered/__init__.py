"""The second walk over a file, which writes the facts of `rules/layers/facts.dl`."""
