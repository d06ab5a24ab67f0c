"""Reading, safe writing, and the transform of a file."""

from importlib import import_module


def __getattr__(name: str) -> object:
    """Find the two functions that stored pickles look for here."""
    if name not in ("encode_file", "decode_file"):
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.transform"), name)
