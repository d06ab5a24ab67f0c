"""``--output-dir-flat`` and ``--output-dir-mirror``."""

import os


class Folders:
    """Moves the names that ``duz`` derives."""

    def __init__(self, flat: str | None, mirror: str | None) -> None:
        if "" in (flat, mirror):
            raise ValueError("the name of the folder for the outputs is empty")
        self._flat = flat
        self._mirror = mirror  # which wins, as in zstd
        self._inputs: dict[str, str] = {}  # by their outputs

    def output_for(self, path: str, derived: str) -> str:
        if self._mirror is not None:
            from pathlib import PurePath  # which is slow to import

            pure = PurePath(derived)
            if os.pardir in pure.parts:
                raise ValueError(f"{path} has {os.pardir} in it, so it cannot be mirrored")
            output = os.path.join(self._mirror, *pure.parts[bool(pure.anchor) :])
            os.makedirs(os.path.dirname(output), exist_ok=True)
        elif self._flat is not None:
            output = os.path.join(self._flat, os.path.basename(derived))
        else:
            output = derived  # X.gz and X.xz have the same one
        # Even -f must not let one input's output replace another's, which --rm would then lose.
        if (other := self._inputs.setdefault(os.path.normcase(output), path)) != path:
            raise ValueError(f"{path} is skipped, as {other} has the output {output} too")
        return output
