"""The oracle itself is held to what the paper printed."""

import pytest
from support import TABLE_1, as_text

from dunary import reference


def test_hello():
    encoded = "1110110001010111110110100101101001011000"
    assert reference.encode(as_text(b"Hello")) == encoded
    assert reference.decode(encoded) == as_text(b"Hello")


def test_table_1():
    assert sum(len(row["cycles"]) for row in TABLE_1) == 445
    for row in TABLE_1:
        for cycle in row["cycles"]:
            members = [format(x, f"0{row['width']}b") for x in cycle]
            for member, following in zip(members, members[1:] + members[:1], strict=True):
                assert reference.encode(member, ref=row["ref"]) == following
                assert reference.decode(following, ref=row["ref"]) == member


@pytest.mark.parametrize(("bits", "ref"), [("012", 0), ("01", 2), ("01", -3)])
def test_refuses(bits, ref):
    with pytest.raises(ValueError, match=r"not 0 or 1|out of range"):
        reference.encode(bits, ref=ref)
