"""The files of a listing as typed arrays. compression.py describes a listing."""

import json

import numpy as np


def array_of(path, types):
    """Returns a file's numbers with their own type and rows, or None if NumPy has no such type."""
    fields = types["fields"]
    try:
        dtype = np.dtype(fields[0] if len(set(fields)) == 1 else ",".join(fields))
    except TypeError:
        return None
    data = path.read_bytes()[types["offset"] :]
    channels = len(fields) if dtype.names is None else 1
    axes = [length for length in (types["row"], channels) if length and length > 1]
    values = np.frombuffer(data, dtype, len(data) // dtype.itemsize)
    return values[: len(values) - (len(values) % np.prod(axes, dtype=int))].reshape(-1, *axes)


def arrays_in(listing):
    """Returns each array by the name of its file."""
    files = json.loads(listing.read_text()).items()
    found = {n: array_of(listing.parent / n, types) for n, types in files if types["fields"]}
    return {name: array for name, array in found.items() if array is not None}


def chunks_of(array, size):
    """Cuts an array along its first axis, into chunks of about that many bytes."""
    length = max(1, size // array[0].nbytes)
    return [array[start : start + length] for start in range(0, len(array), length)]
