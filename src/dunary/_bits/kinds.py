"""Names for annotations. A result is the same kind of value as its input."""

from typing import TYPE_CHECKING, Any, SupportsIndex, TypeAlias, TypeVar

from dunary._bits.values import Array

if TYPE_CHECKING:
    import numpy as np
    from bitarray import bitarray
    from numpy.typing import NDArray

Int: TypeAlias = SupportsIndex
Ints: TypeAlias = "Array | list[Any] | tuple[Any, ...] | range"
Bools: TypeAlias = "NDArray[np.bool]"
Same = TypeVar("Same", str, "bitarray", Array)
