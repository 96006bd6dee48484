"""The language server. Only `server.py` and what it alone imports need the extra `editor`."""
