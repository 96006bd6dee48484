"""Errors in assembling rules or reading models."""


class RulesError(Exception):
    """A file of rules or models cannot be used. The message names the file and the cause."""


class PolicyError(RulesError):
    """A policy's name makes no sense."""
