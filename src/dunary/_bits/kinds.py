"""Names for annotations. A result is the same kind of value as its input."""

from typing import TYPE_CHECKING, Any, SupportsIndex, TypeAlias, TypeVar

from dunary._bits.values import Array

if TYPE_CHECKING:
    from bitarray import bitarray

Int: TypeAlias = SupportsIndex
Ints: TypeAlias = "Array | list[Any] | range"
Same = TypeVar("Same", str, "bitarray", Array)
