"""The file from which a stopped job resumes. docs/searching.md describes the format."""

import hashlib
import json
import os
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple, TypeVar

from dunary._files import storage as _storage

State = TypeVar("State")

_FORMAT = "dunary checkpoint"
_VERSION = 1  # files of every earlier version must go on loading
_LIMIT = 16 << 20  # bytes; far more than any job writes


def _checksum(body: Mapping[str, Any]) -> str:
    return hashlib.sha256(json.dumps(body, sort_keys=True).encode()).hexdigest()


class Checkpoint(NamedTuple):
    path: str
    settings: Mapping[str, Any]  # all that the result depends on, as JSON values

    def save(self, done: int, state: object) -> None:
        body = {"format": _FORMAT, "version": _VERSION, "settings": self.settings}
        body |= {"done": done, "state": state}
        with _storage.writing(self.path, overwrite=True) as file:
            file.write(json.dumps({**body, "checksum": _checksum(body)}).encode() + b"\n")

    def load(self, restore: Callable[[Any], State], total: int) -> tuple[int, State] | None:
        """Return how many items are done and their outcome, or None if there is no file yet."""
        if not os.path.exists(self.path):
            return None
        if not os.path.isfile(self.path) or os.path.getsize(self.path) > _LIMIT:
            raise self._refusal("is not a checkpoint")
        return self.parse(_storage.read_all(self.path, _LIMIT), restore, total)

    def parse(self, data: bytes, restore: Callable[[Any], State], total: int) -> tuple[int, State]:
        try:
            body = json.loads(data)
            if body["format"] != _FORMAT:
                fault = "is not a checkpoint"
            elif body["version"] != _VERSION:
                fault = f"has format version {body['version']!r:.20}, which this dunary cannot read"
            elif body.pop("checksum") != _checksum(body):
                fault = "is damaged"
            elif other := [k for k, v in self.settings.items() if body["settings"].get(k) != v]:
                fault = f"is from a run with another {other[0]}"
            elif type(body["done"]) is not int or not 0 <= body["done"] <= total:
                fault = "is damaged"
            else:
                return body["done"], restore(body["state"])
        except (ValueError, TypeError, LookupError, AttributeError, OverflowError, RecursionError):
            fault = "is damaged, or is not a checkpoint"
        raise self._refusal(fault)

    def _refusal(self, fault: str) -> ValueError:
        return ValueError(f"{self.path} {fault}; it is left as it is, so remove it or name another")
