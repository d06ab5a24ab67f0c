"""Archives need floats that round to nearest and keep subnormals, whatever the program has set."""

import sys
from collections.abc import Callable
from functools import partial, wraps
from typing import ParamSpec, TypeVar

from dunary import _kernels

Parameters = ParamSpec("Parameters")
Result = TypeVar("Result")

_TINY = sys.float_info.epsilon / 256
_LEAST_NORMAL = sys.float_info.min


def _are_usual() -> bool:
    rounds_to_nearest = 1.0 + _TINY == 1.0 - _TINY
    return rounds_to_nearest and (_LEAST_NORMAL / 2) * 2 == _LEAST_NORMAL


def in_the_usual_mode(function: Callable[Parameters, Result]) -> Callable[Parameters, Result]:
    """The mode belongs to a thread, and is put back when the function returns."""

    @wraps(function)
    def guarded(*arguments: Parameters.args, **named: Parameters.kwargs) -> Result:
        if _are_usual():
            return function(*arguments, **named)
        native = _kernels.native()
        if native is None:
            raise RuntimeError(
                "this thread's floats do not round to nearest, or lose subnormals. Archives need "
                "both, and dunary cannot set them without its C kernels"
            )
        result: Result = native.call_with_usual_floats(partial(function, *arguments, **named))
        return result

    return guarded
