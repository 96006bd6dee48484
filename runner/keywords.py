"""Gives the functions of the Python interface their keywords, from the fields of `Options`."""

import inspect
import os
from collections.abc import Callable, Collection, Iterable
from functools import wraps
from typing import Any, ParamSpec, TypeVar

from jscfa.options import Options, option_fields

PathName = str | os.PathLike[str]
_Parameters = ParamSpec("_Parameters")
_Result = TypeVar("_Result")


def takes_options(
    *wanted: str, but: Collection[str] = (), **defaults: object
) -> Callable[[Callable[_Parameters, _Result]], Callable[_Parameters, _Result]]:
    """Put the `wanted` groups and fields in the place of a function's `**keywords`, and refuse any other."""

    def decorate(function: Callable[_Parameters, _Result]) -> Callable[_Parameters, _Result]:
        signature = inspect.signature(function)
        own = [each for each in signature.parameters.values() if each.kind != each.VAR_KEYWORD]
        added = [
            inspect.Parameter(
                each.name,
                inspect.Parameter.KEYWORD_ONLY,
                default=defaults.get(each.name, each.default),
                annotation=each.type,
            )
            for each in option_fields(wanted, but)
        ]
        signature = signature.replace(parameters=[*own, *added])

        @wraps(function)
        def checked(*arguments: _Parameters.args, **keywords: _Parameters.kwargs) -> _Result:
            if unknown := sorted(keywords.keys() - signature.parameters.keys()):
                raise TypeError(f"{function.__qualname__}() got an unexpected keyword argument {unknown[0]!r}")
            keywords.update(defaults | keywords)
            return function(*arguments, **keywords)

        checked.__dict__["__signature__"] = signature
        return checked

    return decorate


def options_from(paths: PathName | Iterable[PathName], keywords: dict[str, Any]) -> Options:
    """A path may be any path-like object, and a repeatable option one value or several."""
    values = keywords | {name: os.fspath(value) for name, value in keywords.items() if isinstance(value, os.PathLike)}
    repeatable = [each.name for each in option_fields(keywords) if each.default == ()]
    values.update((name, strings(keywords[name])) for name in repeatable)
    return Options(strings(paths), **values)


def strings(one_or_many: PathName | Iterable[PathName]) -> tuple[str, ...]:
    if isinstance(one_or_many, str | os.PathLike):
        return (os.fspath(one_or_many),)
    return tuple(os.fspath(path) for path in one_or_many)
