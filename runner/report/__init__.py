"""The report: one HTML file to explore an analysis in, offline."""
