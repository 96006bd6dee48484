"""Runs jscfa and Jelly side by side on the corpus, and prints Markdown tables. `make bench` starts it."""
