"""Errors that users see as one line."""


class JscfaError(Exception):
    """The job failed for a reason that the message gives in full. Exit status 1."""


class UsageError(JscfaError):
    """The arguments make no sense, such as an unknown policy. Exit status 2."""
