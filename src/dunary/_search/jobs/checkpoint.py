"""The file from which a stopped job resumes. docs/searching.md describes the format."""

import hashlib
import json
import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Generic, NamedTuple

from dunary._files import access, reading, writing
from dunary._search.jobs.protocols import State

_FORMAT = "dunary checkpoint"
_VERSION = 1  # files of every earlier version must go on loading
_OPTIONAL_SETTINGS = ("compressor version",)
_LIMIT = 16 << 20  # bytes; far more than any job writes

# What reading a file of the wrong shape can raise.
_MISSHAPEN = (ValueError, TypeError, LookupError, AttributeError, OverflowError, RecursionError)


class Reached(NamedTuple, Generic[State]):
    done: int  # how many items
    state: State  # what they came to


def checksum(body: Mapping[str, Any]) -> str:
    return hashlib.sha256(json.dumps(body, sort_keys=True).encode()).hexdigest()


@dataclass(frozen=True)
class Checkpoint:
    path: str
    allowed: access.Access = access.ANYONE
    settings: Mapping[str, Any] = field(default_factory=dict)
    """All that the result depends on, as JSON values."""
    fault_in: Callable[[Any], str | None] | None = None
    """Says why a saved state cannot be used, if it cannot."""

    def save(self, reached: Reached[Any]) -> None:
        body = {
            "format": _FORMAT,
            "version": _VERSION,
            "settings": self.settings,
            "done": reached.done,
            "state": reached.state,
        }
        with writing.opened(self.path, overwrite=True, allowed=self.allowed) as file:
            file.write(json.dumps({**body, "checksum": checksum(body)}).encode() + b"\n")

    def _check_size(self, size: int) -> None:
        if size > _LIMIT:
            raise self._refusal("is not a checkpoint")

    def load(self, restore: Callable[[Any], State], total: int) -> Reached[State] | None:
        """Return how far the job has come, or None if there is no file yet."""
        if not os.path.exists(self.path):
            return None
        if not os.path.isfile(self.path):
            raise self._refusal("is not a checkpoint")
        data = reading.read_all(self.path, self._check_size)
        try:
            body = json.loads(data)
            fault = self._fault_in_body(body, total)
            if fault is None:
                reached = Reached(body["done"], restore(body["state"]))
        except _MISSHAPEN:
            fault = "is damaged, or is not a checkpoint"
        if fault is None and self.fault_in is not None:
            fault = self.fault_in(reached.state)
        if fault is not None:
            raise self._refusal(fault)
        return reached

    def _fault_in_body(self, body: Any, total: int) -> str | None:
        if body["format"] != _FORMAT:
            return "is not a checkpoint"
        if body["version"] != _VERSION:
            return f"has format version {body['version']!r:.20}, which this dunary cannot read"
        if body.pop("checksum") != checksum(body):
            return "is damaged"
        for name, value in self.settings.items():
            if name in _OPTIONAL_SETTINGS and name not in body["settings"]:
                continue
            if body["settings"].get(name) != value:
                return f"is from a run with another {name}"
        if type(body["done"]) is not int or not 0 <= body["done"] <= total:
            return "is damaged"
        return None

    def _refusal(self, fault: str) -> ValueError:
        return ValueError(f"{self.path} {fault}; it is left as it is, so remove it or name another")
