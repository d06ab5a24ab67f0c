"""How long work tells whoever is watching."""

from collections.abc import Callable
from typing import TypeAlias

Progress: TypeAlias = Callable[[str, int, int], None]
"""Is told what is being done, how much of it is done, and of how much (0 if unknown)."""


def silent(task: str, done: int, total: int) -> None:
    """Show no progress."""
