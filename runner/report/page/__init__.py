"""The files of the page: its markup, style and scripts."""
