"""The results file: making its tables, writing it, reading it and exporting it."""
