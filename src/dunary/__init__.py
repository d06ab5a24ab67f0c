"""Dynamic Unary Encoding (Ernst Berg, arXiv:1405.2846).

>>> import dunary
>>> dunary.encode("0000"), dunary.decode("0111")
('0111', '0000')

DUE is a bijection on bit strings. It is not a cipher, and it does not compress by itself.
"""

from importlib import import_module as _import_module

__version__ = "0.1.0"

__all__ = [
    "Cycle",
    "CycleOn",
    "Partition",
    "backend",
    "backends",
    "census",
    "construct",
    "decode",
    "decode_file",
    "deconstruct",
    "drop_t",
    "encode",
    "encode_file",
    "period",
    "reference",
    "scan",
    "simmons",
    "unary",
]

# Each name is imported when it is first used, which keeps the command's start-up short.
_HOMES = {
    "Cycle": "_cycle",
    "CycleOn": "_cycle_on",
    "Partition": "_partition",
    "backend": "_kernels",
    "backends": "_kernels",
    "census": "_census",
    "construct": "_construct",
    "decode": "_transform",
    "decode_file": "_files",
    "deconstruct": "_construct",
    "encode": "_transform",
    "encode_file": "_files",
    "period": "_transform",
    "scan": "_scan",
}

TYPE_CHECKING = False  # as in typing, which is slow to import
if TYPE_CHECKING:
    from dunary import drop_t, reference, simmons, unary
    from dunary._census import census
    from dunary._construct import construct, deconstruct
    from dunary._cycle import Cycle
    from dunary._cycle_on import CycleOn
    from dunary._files import decode_file, encode_file
    from dunary._kernels import backend, backends
    from dunary._partition import Partition
    from dunary._scan import scan
    from dunary._transform import decode, encode, period
else:

    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module 'dunary' has no attribute {name!r}")
        module = _import_module(f"dunary.{_HOMES.get(name, name)}")
        globals()[name] = value = getattr(module, name) if name in _HOMES else module
        return value

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
