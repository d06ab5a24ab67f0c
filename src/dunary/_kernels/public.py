"""Gives public functions and classes their public names."""

from typing import TypeVar

Named = TypeVar("Named")


def public(thing: Named) -> Named:
    """Make pickles and ``help()`` say ``dunary.Name``, so that its module is free to move."""
    thing.__module__ = "dunary"
    return thing
