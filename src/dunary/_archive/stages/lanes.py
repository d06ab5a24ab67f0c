"""The coder for bytes that repeat: byte lanes, each as a member of its cycle, and then zstd.

Lane ``i`` is byte ``i`` of each value, from the lowest. Version 1 did this to whole records.
"""

from collections.abc import Sequence

from dunary import _kernels
from dunary._algebra import writers
from dunary._archive.format.envelope import UNCHANGED, Member
from dunary._archive.format.errors import Malformed
from dunary._archive.format.numbers import Data, unzigzag, zigzag
from dunary._archive.format.plans import Link, Payload
from dunary._archive.format.version1 import Lane, lane_size
from dunary._archive.stages import frames
from dunary._archive.stages.stage import UNSIGNED, Coded, Coder, check_shape, new_column
from dunary._bits.sizes import ceil_divide
from dunary._bits.values import Array


def split(column: Array) -> list[memoryview]:
    width = column.itemsize
    if width == 1:
        return [column.data]
    lanes = new_column(column.nbytes, 1).reshape(width, -1)
    little_endian = column.astype(column.dtype.newbyteorder("<"), copy=False)
    _kernels.active.split_lanes(lanes.data.cast("B"), little_endian.data.cast("B"), width)
    return [lane.data for lane in lanes]


def member_for(lane: Data, steps: int) -> Member:
    """Choose the reference, so that 8 steps turn equal bytes into zeros and not into 0xFF.

    That needs a result that starts with 1. By "The jump", 8 steps keep the first bit if the
    reference is the first bit, and flip it if the reference is the eighth.
    """
    if not steps:
        return UNCHANGED
    starts_with_zero = lane[0] < 0x80
    return Member(steps, ref=-8 if starts_with_zero else -1)


def write_member(dst: memoryview, src: Data, member: Member, direction: int) -> None:
    """Encode a lane (direction 1), or decode one (-1)."""
    if not member.steps:
        dst[:] = src
        return
    width = 8 * len(src)
    writers.jump_writer(width, direction * member.steps, member.ref % width)(dst, memoryview(src))


def encoded(lane: memoryview, member: Member) -> memoryview:
    if not member.steps:
        return lane
    result = new_column(len(lane), 1).data
    write_member(result, lane, member, direction=1)
    return result


def restore(dst: memoryview, lanes: Sequence[Lane], context: Data = b"") -> None:
    """Fill ``dst`` with records that have a byte from each lane. The last may be short."""
    record = len(lanes)
    pitch = ceil_divide(len(dst), record)
    room = new_column(pitch * record, 1).data if record > 1 else dst
    for index, lane in enumerate(lanes):
        size = lane_size(len(dst), record, index)
        member = frames.unpacked((lane.method, lane.payload), size, context)
        write_member(room[index * pitch :][:size], member, lane.member, direction=-1)
    if record > 1:
        _kernels.active.join_lanes(dst, room, record)


def coded(lanes: Sequence[Lane]) -> Coded:
    numbers = tuple(zigzag(number) for lane in lanes for number in lane.member)
    payloads = [(lane.method, lane.payload) for lane in lanes]
    return Coded(Link(LaneCoder.NAME, numbers, len(payloads)), payloads)


class LaneCoder(Coder):
    NAME = "lanes"

    def __init__(self, link: Link, count: int, width: int) -> None:
        super().__init__(link, count, width)
        check_shape(link, numbers=2 * width, payloads=width)
        numbers = [unzigzag(number) for number in link.numbers]
        self.members = list(map(Member, numbers[0::2], numbers[1::2]))
        if not all(member.fits(count) for member in self.members):
            raise Malformed("a lane's reference lies outside it")

    def describe(self) -> str:
        if not any(member.steps for member in self.members):
            return self.NAME
        return f"{self.NAME} with DUE steps {' '.join(str(each.steps) for each in self.members)}"

    def decoded(self, payloads: Sequence[Payload]) -> Array:
        pairs = zip(self.members, payloads, strict=True)
        data = new_column(self.count * self.width, 1)
        restore(data.data, [Lane(method, member, payload) for member, (method, payload) in pairs])
        return data.view(f"<u{self.width}").astype(UNSIGNED[self.width], copy=False)
