"""Optional dependencies."""

import shlex
import sys
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def needs(extra: str) -> Iterator[None]:
    """Surround imports, so that a missing package gives the command that installs it."""
    try:
        yield
    except ModuleNotFoundError as error:
        command = shlex.join([sys.executable, "-m", "pip", "install", f"dunary[{extra}]"])
        raise ModuleNotFoundError(
            f"this needs the {extra} extra ({error.name} is missing): {command}", name=error.name
        ) from None
