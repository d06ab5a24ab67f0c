"""Builds archives by hand, damaged ones too, and looks into real ones."""

import struct

import xxhash

from dunary._archive.format import plans
from dunary._archive.format.numbers import to_leb128, zigzag
from dunary._archive.format.plans import Field, Link, Plan
from dunary._archive.format.sources import MemorySource
from dunary._archive.streams import summary

STORED, ZSTD, CONSTANT, CHAINED, FIELDS = range(5)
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


def archive(*blocks, gives=b"", steps=0, ref=0):
    total = sum(int.from_bytes(each[:4], "little") for each in blocks)
    end = struct.pack("<IBI8s", 0, 0, total % 2**32, checksum(gives))
    return b"\x89DUZ\2" + member(steps, ref) + b"".join(blocks) + end


def link(name, *numbers, payloads=0, side=None):
    return Link(name, numbers, payloads, (tuple(side),) if side else ())


def body(*chains, payloads=(), size=1, head=0, loose=b""):
    """Returns a body whose fields all have one size. A payload that is bytes is stored."""
    plan = Plan(head, (Field(size),) * len(chains), tuple(map(tuple, chains)))
    stored = [(STORED, each) if isinstance(each, bytes) else each for each in payloads]
    return plans.joined(plan, stored, [loose])


def blocks(archive):
    return list(summary.blocks(MemorySource(archive), []))


def main_block(archive):
    return max(blocks(archive), key=lambda block: block.size)


def stages(archive):
    """Returns the words of every chain."""
    chains = (field.chain for block in blocks(archive) for field in block.fields)
    return {word for chain in chains for each in chain for word in each.split()}
