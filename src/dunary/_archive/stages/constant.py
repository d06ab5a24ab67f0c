"""The coder for a column of one value."""

from collections.abc import Sequence

import numpy as np

from dunary._archive.format.errors import bounded
from dunary._archive.format.plans import Link, Payload
from dunary._archive.stages.stage import UNSIGNED, Coded, Coder, check_shape, largest
from dunary._bits.values import Array


class Constant(Coder):
    NAME = "constant"

    def __init__(self, link: Link, count: int, width: int) -> None:
        super().__init__(link, count, width)
        check_shape(link, numbers=1)
        self._value = bounded(link.numbers[0], "a constant", 0, largest(width))

    def describe(self) -> str:
        return self.NAME

    def decoded(self, payloads: Sequence[Payload]) -> Array:
        return np.full(self.count, self._value, UNSIGNED[self.width])


def coded(value: int) -> Coded:
    return Coded(Link(Constant.NAME, (value,)), [])
