"""Finishes the writers that a program drops, or leaves open at exit, as gzip's are finished."""

import atexit
import os
import warnings
import weakref
from typing import Any

# For each open writer, by its identity: the writer, and what it writes to. The collector finalises
# a cycle in any order, so without this it might close the file first.
_open: dict[int, tuple["weakref.ref[Any]", object]] = {}


def watch(writer: Any, beneath: object) -> None:
    _open[id(writer)] = (weakref.ref(writer), beneath)


def forget(writer: Any) -> None:
    _open.pop(id(writer), None)


def finish(writer: Any) -> None:
    """Close a writer if it is still watched."""
    if id(writer) in _open:
        name = writer.name
        writer.close()
        message = f"the archive {name!r} was not closed; open it in a with statement"
        warnings.warn(message, ResourceWarning, stacklevel=3)


@atexit.register
def _finish_all() -> None:
    """The newest goes first, as it may write to an older one."""
    for reference, _ in reversed(list(_open.values())):
        try:
            finish(reference())
        except (OSError, ValueError) as error:
            warnings.warn(
                f"an archive could not be finished: {error}", RuntimeWarning, stacklevel=1
            )


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_open.clear)  # those archives are the parent's to finish
