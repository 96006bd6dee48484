"""What the walk notes beyond the usual, when the facts of `rules/layers/facts.dl` are asked for."""
