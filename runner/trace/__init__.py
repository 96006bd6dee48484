"""Records real runs under Node, and holds call graphs and context policies against them."""
