"""Dynamic Unary Encoding (Ernst Berg, arXiv:1405.2846).

>>> import dunary
>>> dunary.encode("0000"), dunary.decode("0111")
('0111', '0000')

DUE is a bijection on bit strings. It is not a cipher, and it does not compress by itself.
"""

import sys as _sys
from importlib import import_module as _import_module

__version__ = "0.3.0"

# `open` is public too, but `from dunary import *` must not hide the built-in one.
__all__ = [
    "ArchiveError",
    "CensusResult",
    "Cycle",
    "CycleOn",
    "Dynamic",
    "Hit",
    "Partition",
    "ScanResult",
    "backend",
    "backends",
    "census",
    "compress",
    "compress_file",
    "construct",
    "decode",
    "decode_file",
    "decompress",
    "decompress_file",
    "deconstruct",
    "drop_t",
    "encode",
    "encode_file",
    "explain",
    "find_recipe",
    "hdf5",
    "period",
    "plot",
    "reference",
    "register",
    "repair",
    "salvage",
    "scan",
    "simmons",
    "unary",
]

# Each name is imported when it is first used, which keeps the command's start-up short.
_HOMES = {
    "ArchiveError": "_archive.format.errors",
    "CensusResult": "_search.census",
    "Cycle": "_cycles.cycle",
    "CycleOn": "_cycles.cycle_on",
    "Dynamic": "_cycles.dynamic",
    "Hit": "_search.results",
    "Partition": "_cycles.partition",
    "ScanResult": "_search.results",
    "backend": "_kernels",
    "backends": "_kernels",
    "census": "_search.census",
    "compress": "_archive.streams.memory",
    "compress_file": "_archive.streams.files",
    "construct": "_algebra.construct",
    "decode": "_algebra.transform",
    "decode_file": "_files.transform",
    "decompress": "_archive.streams.memory",
    "decompress_file": "_archive.streams.files",
    "deconstruct": "_algebra.construct",
    "encode": "_algebra.transform",
    "encode_file": "_files.transform",
    "explain": "_paper.explanation",
    "find_recipe": "_archive.streams.finding",
    "hdf5": "_codecs.hdf5",
    "open": "_archive.streams.opening",
    "period": "_algebra.period",
    "plot": "_cycles.drawing",
    "register": "_codecs.registering",
    "repair": "_archive.recovery.repairing",
    "salvage": "_archive.recovery.salvaging",
    "scan": "_search.scan",
}

# Stored pickles name these modules. All that they ask of them is public, so it is found here.
_PICKLED_MODULES = (
    "_census",
    "_construct",
    "_cycle",
    "_cycle_on",
    "_dynamic",
    "_partition",
    "_scan",
    "_transform",
)
_sys.modules.update({f"{__name__}.{name}": _sys.modules[__name__] for name in _PICKLED_MODULES})

TYPE_CHECKING = False  # as in typing, which is slow to import
if TYPE_CHECKING:
    from dunary import drop_t, reference, simmons, unary
    from dunary._algebra.construct import construct, deconstruct
    from dunary._algebra.period import period
    from dunary._algebra.transform import decode, encode
    from dunary._archive.format.errors import ArchiveError
    from dunary._archive.recovery.repairing import repair
    from dunary._archive.recovery.salvaging import salvage
    from dunary._archive.streams.files import compress_file, decompress_file
    from dunary._archive.streams.finding import find_recipe
    from dunary._archive.streams.memory import compress, decompress
    from dunary._archive.streams.opening import open as open
    from dunary._codecs.hdf5 import hdf5
    from dunary._codecs.registering import register
    from dunary._cycles.cycle import Cycle
    from dunary._cycles.cycle_on import CycleOn
    from dunary._cycles.drawing import plot
    from dunary._cycles.dynamic import Dynamic
    from dunary._cycles.partition import Partition
    from dunary._files.transform import decode_file, encode_file
    from dunary._kernels import backend, backends
    from dunary._paper.explanation import explain
    from dunary._search.census import CensusResult, census
    from dunary._search.results import Hit, ScanResult
    from dunary._search.scan import scan
else:

    def __getattr__(name: str) -> object:
        if name not in __all__ and name not in _HOMES:
            raise AttributeError(f"module 'dunary' has no attribute {name!r}")
        if name in _HOMES:
            value = getattr(_import_module(f"dunary.{_HOMES[name]}"), name)
        else:
            value = _import_module(f"dunary.{name}")
        globals()[name] = value
        return value

    def __dir__() -> list[str]:
        return [*{*__all__, *_HOMES}, "__version__"]
