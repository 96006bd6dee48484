"""Errors of extraction."""

NO_ROOM = "there is not enough memory left to read it"


class ExtractionError(Exception):
    """There is nothing to analyse, for a reason that the message gives in one line."""


class SkippedFile(Exception):
    """One file cannot be translated. The message says why, and the rest of the program goes on."""
