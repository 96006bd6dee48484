"""Runs the recursive lowering on trees of any depth up to a limit."""

import os
import sys
import threading
from collections.abc import Callable
from typing import TypeVar

from tree_sitter import Tree

from jscfa.extractor.errors import SkippedFile

MAX_NESTING = 50_000
TOO_DEEP = f"nested deeper than the limit of {MAX_NESTING:,} levels"
_ORDINARY_FRAMES = 3_000
_FRAMES_PER_LEVEL = 12
_DEEP_STACK_BYTES = 512 * 2**20

Result = TypeVar("Result")

# The recursion limit belongs to the whole process, so threads take turns at changing it.
_turn = threading.Lock()


def _forget_other_threads() -> None:
    global _turn
    _turn = threading.Lock()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_forget_other_threads)


def with_room_for(tree: Tree, walk: Callable[[], Result]) -> Result:
    """Calls `walk`. If it runs out of stack, calls it again on a large one, unless `tree` is past the limit."""
    too_deep = SkippedFile(TOO_DEEP)
    with _turn:
        limit = sys.getrecursionlimit()
        try:
            sys.setrecursionlimit(max(limit, _ORDINARY_FRAMES))
            try:
                return walk()
            except RecursionError:
                pass
            if _is_deeper(tree, MAX_NESTING):
                raise too_deep
            sys.setrecursionlimit(MAX_NESTING * _FRAMES_PER_LEVEL)
            try:
                return _on_large_stack(walk)
            except RecursionError:
                raise too_deep from None
        finally:
            sys.setrecursionlimit(limit)


def _is_deeper(tree: Tree, limit: int) -> bool:
    cursor = tree.walk()
    depth = 0
    while depth <= limit:
        if cursor.goto_first_child():
            depth += 1
            continue
        while not cursor.goto_next_sibling():
            if not cursor.goto_parent():
                return False
            depth -= 1
    return True


def _on_large_stack(walk: Callable[[], Result]) -> Result:
    results: list[Result] = []
    errors: list[Exception] = []

    def run() -> None:
        try:
            results.append(walk())
        except Exception as error:
            errors.append(error.with_traceback(None))

    # A daemon, so that Ctrl-C need not wait for it.
    thread = threading.Thread(target=run, daemon=True)
    previous = threading.stack_size(_DEEP_STACK_BYTES)
    try:
        thread.start()
    finally:
        threading.stack_size(previous)
    thread.join()
    if errors:
        raise errors[0]
    return results[0]
