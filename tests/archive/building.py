"""Builds archives by hand, damaged ones too, and looks into real ones."""

import struct

import xxhash

from dunary._archive.format import plans, version2
from dunary._archive.format.numbers import to_leb128, zigzag
from dunary._archive.format.plans import Node
from dunary._archive.format.sources import MemorySource
from dunary._archive.inspection import summary

STORED, ZSTD, CONSTANT, CHAINED, PLANNED = range(5)
checksum = xxhash.xxh3_64_digest


def member(steps, ref):
    return to_leb128([zigzag(steps), zigzag(ref)] if steps else [0])


def old_lane(method, payload, steps=0, ref=0):
    return bytes([method]) + member(steps, ref) + to_leb128([len(payload)]) + payload


def old_block(size, *lanes, gives=b""):
    return to_leb128([size, len(lanes)]) + b"".join(lanes) + checksum(gives)


def old_archive(*blocks, gives=b"", steps=0, ref=0):
    return b"\x89DUZ\1" + member(steps, ref) + b"".join(blocks) + b"\0" + checksum(gives)


def block(size, method, body, context=None, gives=b"", start=0):
    context = b"" if context is None else struct.pack("<I", context)
    return struct.pack("<IBI8s", size, method, len(body), checksum(gives, start)) + context + body


def archive(*blocks, gives=b"", steps=0, ref=0, version=3):
    total = sum(int.from_bytes(each[:4], "little") for each in blocks)
    end = struct.pack("<IBI8s", 0, 0, total % 2**32, checksum(gives))
    return b"\x89DUZ" + bytes([version]) + member(steps, ref) + b"".join(blocks) + end


def stored(payloads):
    """A payload that is bytes is stored."""
    return [(STORED, each) if isinstance(each, bytes) else each for each in payloads]


def node(name, *numbers, payloads=0, leans=(), children=()):
    return Node(name, numbers, payloads, tuple(leans), tuple(children))


def body(root, payloads=()):
    return plans.joined(plans.to_bytes(root), stored(payloads))


def link(name, *numbers, payloads=0, side=None):
    return name, numbers, payloads, [side] if side else []


def body_of_version_2(*chains, payloads=(), size=1, head=0, loose=b"", extra=()):
    """Returns a body whose fields all have one size."""
    names = {}

    def numbers_of(chain):
        yield len(chain)
        for name, numbers, payload_count, sides in chain:
            yield from (names.setdefault(name, len(names)), len(numbers), *numbers)
            yield from (payload_count, len(sides))
            for side in sides:
                yield from numbers_of(side)

    fields = [number for chain in chains for number in (size, 0, 1, *numbers_of(chain))]
    plan = " ".join(names).encode() + b"\n" + to_leb128([head, len(chains), *fields, *extra])
    return plans.joined(plan, stored(payloads), version2.COUNTS) + loose


def blocks(archive):
    return list(summary.blocks(MemorySource(archive), []))


def groups(archive):
    return [group for block in blocks(archive) for group in block.groups]


def main_group(archive):
    return max(groups(archive), key=lambda group: group.size)


def stages(archive):
    """Returns the words of every chain."""
    chains = (field.chain for group in groups(archive) for field in group.fields)
    return {word for chain in chains for each in chain for word in each.split()}
