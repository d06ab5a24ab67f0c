"""One step back cuts a buffer into a head, whole groups and a tail, by where the output lies."""

import pytest
from support import as_text, noise

import dunary
from dunary import _kernels, reference

GROUP_SIZE = 1024  # as in unwind.h
LINE = 64


@pytest.mark.parametrize("groups", [0, 1, 2, 3])
@pytest.mark.parametrize("tail", [1, LINE, 513, GROUP_SIZE - 1, GROUP_SIZE])
def test_each_head_and_tail(backend, groups, tail):
    for head, first_byte in [(0, b"\x01"), (0, b"\x81"), (1, b"\x01"), (LINE - 1, b"\x81")]:
        size = head + (groups * GROUP_SIZE) + tail
        encoded = first_byte + noise(size)[1:]
        digits = reference.decode(as_text(encoded))
        expected = int(digits, 2).to_bytes(size)

        room = memoryview(bytearray(size + LINE))
        start = (-_kernels.active.address(room) - head) % LINE
        out = room[start : start + size]
        assert bytes(dunary.decode(encoded, out=out)) == expected
        out[:] = encoded
        assert bytes(dunary.decode(out, out=out)) == expected
