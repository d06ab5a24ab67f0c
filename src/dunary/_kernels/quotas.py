"""The limits that a container puts on this process, from Linux's control groups."""

import math
import os
from collections.abc import Iterator
from contextlib import suppress
from functools import cache

_MEMBERSHIP = "/proc/self/cgroup"
_MOUNT = "/sys/fs/cgroup"


def _words(path: str) -> list[str]:
    with suppress(OSError, ValueError), open(path, encoding="utf-8") as file:
        return file.read().split()
    return []


def _folders(controller: str) -> Iterator[str]:
    """Yield this process's group and those above it, as each may have a limit."""
    for line in _words(_MEMBERSHIP):
        _, _, rest = line.partition(":")
        controllers, _, group = rest.partition(":")
        if not controllers or controller in controllers.split(","):  # version 2 names none
            names = [name for name in group.split("/") if name]
            mount = os.path.join(_MOUNT, controller if controllers else "")
            yield from (os.path.join(mount, *names[:depth]) for depth in range(len(names) + 1))


def _numbers(folder: str, *names: str) -> list[int]:
    """No limit is written as "max" or -1."""
    words = [word for name in names for word in _words(os.path.join(folder, name))]
    return [int(word) for word in words] if all(map(str.isdecimal, words)) else []


@cache
def cores() -> int | None:
    """Return the CPU quota, rounded up to whole cores."""
    names = ("cpu.max", "cpu.cfs_quota_us", "cpu.cfs_period_us")
    pairs = (_numbers(folder, *names) for folder in _folders("cpu"))
    quotas = [math.ceil(pair[0] / pair[1]) for pair in pairs if len(pair) == 2 and all(pair)]
    return min(quotas, default=None)


def memory() -> int | None:
    names = ("memory.max", "memory.limit_in_bytes")
    return min((n for folder in _folders("memory") for n in _numbers(folder, *names)), default=None)
