"""The seam: chooses a back end, whose primitives ``python`` specifies."""

import os
import sys
import warnings
from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING

from dunary._kernels import short
from dunary._kernels.public import public

GRAIN = 512
"""In bytes: the shortest stride but one bit that kernels divide by, and the narrowest tile."""

MAX_DEPTH = 64
WIDE_SPACING = 512
"""``count_ones`` takes up to ``MAX_DEPTH`` strings at once, 1 or ``WIDE_SPACING`` steps apart."""

PAIR_DEPTH = 9
"""``count_pairs`` takes this many strings at once, 1 step apart."""

_module: ModuleType | None
try:
    _module = import_module("dunary._kernels._native")
except ImportError as error:  # such as in a subinterpreter
    _module = None
    _is_missing = isinstance(error, ModuleNotFoundError)
    _fault = "are not built" if _is_missing else f"cannot be loaded here ({error})"
    _remedy = "reinstall with GCC or Clang, or " if _is_missing else ""
_compiled: dict[str, ModuleType] = _module.backends if _module else {}


@public
def backends() -> list[str]:
    """Return the names of the back ends that run on this machine, best first.

    >>> backends()[-1]
    'python'
    """
    return [*_compiled, "python"]


@public
def backend() -> str:
    """Return the name of the back end in use: ``DUNARY_BACKEND`` if set, or else the best.

    >>> backend() in backends()
    True
    """
    return _name


def native() -> ModuleType | None:
    """Return the extension module, whichever back end is in use."""
    return _module


def _choose() -> str:
    forced = os.environ.get("DUNARY_BACKEND", "")
    if forced and forced not in backends():
        raise RuntimeError(
            f"DUNARY_BACKEND={forced!r} cannot run here; choose from {', '.join(backends())}"
        )
    if not forced and not _compiled:
        warnings.warn(
            f"dunary's C kernels {_fault}, so it uses the slower Python back end; "
            f"{_remedy}set DUNARY_BACKEND=python to accept this",
            RuntimeWarning,
            stacklevel=2,
        )
    return forced or backends()[0]


def use(name: str) -> None:
    """Choose the back end: once at the start, and again in the tests and the benchmark."""
    global _name
    _name = name
    vars(sys.modules[__name__]).pop("active", None)
    short.use(_module if name in _compiled else None)


_name: str
use(_choose())

if TYPE_CHECKING:
    from dunary._kernels import python

    active = python
else:

    def __getattr__(name: str) -> ModuleType:
        """Load ``active`` when it is first used: the Python back end imports NumPy."""
        if name != "active":
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        global active
        active = _compiled.get(_name) or import_module("dunary._kernels.python")
        return active
