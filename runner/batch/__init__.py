"""Many repositories in one folder of results: fetching them, running each apart, storing and reading the tables."""
