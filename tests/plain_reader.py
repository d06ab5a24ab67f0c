"""A reader of archives, written from docs/archive-format.md on ``dunary.reference``."""

import io
import struct
from itertools import accumulate
from typing import NamedTuple

import xxhash
import zstandard

from dunary import reference

STORED, ZSTD, CONSTANT, CHAINED, FIELDS = range(5)


def read_leb128(stream):
    [byte] = stream.read(1)
    if byte < 128:
        return byte
    return (byte - 128) + (128 * read_leb128(stream))


def unzigzag(number):
    return number // 2 if number % 2 == 0 else -(number + 1) // 2


def read_member(stream):
    steps = unzigzag(read_leb128(stream))
    ref = unzigzag(read_leb128(stream)) if steps else 0
    return steps, ref


def decoded(data, steps, ref):
    if steps == 0:
        return data
    bits = "".join(f"{byte:08b}" for byte in data)
    step = reference.decode if steps > 0 else reference.encode
    for _ in range(abs(steps)):
        bits = step(bits, ref=ref % len(bits))
    return int(bits, 2).to_bytes(len(data))


def unpacked(method, payload, size, context=b""):
    if method == STORED:
        return payload
    if method == CONSTANT:
        return payload * size
    if method == ZSTD:
        return zstandard.decompress(payload)
    dictionary = zstandard.ZstdCompressionDict(context, zstandard.DICT_TYPE_RAWCONTENT)
    return zstandard.ZstdDecompressor(dict_data=dictionary).decompress(payload)


def signed(value, bits):
    return ((value + 2 ** (bits - 1)) % 2**bits) - 2 ** (bits - 1)


class Link(NamedTuple):
    name: str
    numbers: list
    payloads: list
    sides: list


def constant(link, count, width):
    return link.numbers * count


def lanes(link, count, width):
    values = [0] * count
    for index, payload in enumerate(link.payloads):
        steps, ref = map(unzigzag, link.numbers[2 * index : (2 * index) + 2])
        for place, byte in enumerate(decoded(unpacked(*payload, count), steps, ref)):
            values[place] += byte * 256**index
    return values


def bins(link, count, width):
    centre, shift, precision = link.numbers
    of_classes, *of_tokens, (_, extras) = link.payloads
    classes = unpacked(*of_classes, (count + 31) // 32)
    groups = [
        io.BytesIO(unpacked(*payload, 32 * classes.count(index)))
        for index, payload in enumerate(of_tokens)
    ]
    tokens = b"".join(groups[each].read(32) for each in classes)
    extra_bits = io.StringIO("".join(f"{byte:08b}"[::-1] for byte in extras))
    values = []
    for token in tokens[:count]:
        bin, is_odd = divmod(token, 2)
        dropped = max(0, (bin >> precision) - 1)
        leading = bin - (dropped << precision)
        bits = dropped + shift
        reach = leading.bit_length() + bits
        lowest = (-leading - 1 if is_odd else leading) << bits
        if reach > (8 * width) - 1 or (bin == 127 and reach < (8 * width) - 1):
            lowest, bits = 0, 8 * width
        extra = int("0" + extra_bits.read(bits)[::-1], 2)
        values.append(centre + lowest + extra)
    return values


def steps(values, link, side, width):
    for _ in range(link.numbers[0]):
        values = list(accumulate(values))
    return values


def factor(values, link, side, width):
    base, times = link.numbers
    pairs = zip(values, side(len(values)), strict=True)
    return [base + (times * value) + remainder for value, remainder in pairs]


def decimal(values, link, side, width):
    def bits(value):
        quotient = float(signed(value, 8 * width)) / float(link.numbers[0])
        return int.from_bytes(struct.pack(">f" if width == 4 else ">d", quotient))

    pairs = zip(values, side(len(values)), strict=True)
    return [bits(value) + correction for value, correction in pairs]


def dictionary(values, link, side, width):
    table = side(link.numbers[0])
    return [table[index] for index in values]


def predict(values, link, drivers, width):
    terms = list(zip(link.numbers[0::3], link.numbers[1::3], link.numbers[2::3], strict=True))
    result = []
    for place, value in enumerate(values):
        total = 16
        for back, lag, weight in terms:
            if lag <= place:
                source = drivers[-back] if back else result
                total += unzigzag(weight) * signed(source[place - lag], 8 * width)
        result.append(value + (signed(total, 64 if width == 8 else 32) >> 5))
    return result


CODERS = {"constant": constant, "lanes": lanes, "bins": bins}
STAGES = {"steps": steps, "factor": factor, "decimal": decimal, "dictionary": dictionary}


def column(chain, count, width, drivers):
    """Returns a chain's values, and the field as a driver."""
    link, *rest = chain
    if not rest:
        values = driver = CODERS[link.name](link, count, width)
    elif link.name == "predict":
        values = driver = predict(column(rest, count, width, drivers)[0], link, drivers, width)
    else:
        next_width = width
        if link.name == "dictionary":
            next_width = 1 if link.numbers[0] <= 256 else 2
        values, driver = column(rest, count, next_width, drivers)

        def side(length):
            return column(link.sides[0], length, width, drivers=[])[0]

        values = STAGES[link.name](values, link, side, width)
    return [value % 256**width for value in values], driver


def read_chain(plan, names, payloads):
    chain = []
    for _ in range(read_leb128(plan)):
        name = names[read_leb128(plan)]
        numbers = [read_leb128(plan) for _ in range(read_leb128(plan))]
        own = [next(payloads) for _ in range(read_leb128(plan))]
        sides = [read_chain(plan, names, payloads) for _ in range(read_leb128(plan))]
        chain.append(Link(name, numbers, own, sides))
    return chain


def read_fields(body, size):
    plan_length, payload_count = struct.unpack("<HH", body.read(4))
    plan = io.BytesIO(body.read(plan_length))
    entries = struct.unpack(f"<{payload_count}I", body.read(4 * payload_count))
    payloads = iter([(entry % 4, body.read(entry // 4)) for entry in entries])
    names = plan.readline().decode().split()
    head = body.read(read_leb128(plan))
    fields = [
        (read_leb128(plan), read_leb128(plan), read_leb128(plan), read_chain(plan, names, payloads))
        for _ in range(read_leb128(plan))
    ]
    count = (size - len(head)) // sum(bytes_ * channels for bytes_, _, channels, _ in fields)
    records = [b""] * count
    drivers = []
    for bytes_, is_big, channels, chain in fields:
        values, driver = column(chain, count * channels, 4 if bytes_ == 3 else bytes_, drivers)
        drivers.append(driver)
        for place, value in enumerate(values):
            number = value % 256**bytes_
            records[place % count] += number.to_bytes(bytes_, "big" if is_big else "little")
    return head + b"".join(records) + body.read()


def read_version_2(stream):
    """Returns what the blocks give, and the checksum at the end."""
    blocks = b""
    while True:
        size, method, length, checksum = struct.unpack("<IBI8s", stream.read(17))
        if size == 0:
            assert length == len(blocks) % 2**32
            return blocks, checksum
        context = b""
        if method == CHAINED:
            context = blocks[-int.from_bytes(stream.read(4), "little") :]
        body = stream.read(length)
        if method == FIELDS:
            block = read_fields(io.BytesIO(body), size)
        else:
            block = unpacked(method, body, size, context)
        assert checksum == xxhash.xxh3_64_digest(block, seed=len(blocks))
        blocks += block


def read_version_1(stream):
    blocks = b""
    while size := read_leb128(stream):
        record = read_leb128(stream)
        block = bytearray(size)
        for index in range(record):
            method = read_leb128(stream)
            member = read_member(stream)
            payload = stream.read(read_leb128(stream))
            lane = unpacked(method, payload, len(range(index, size, record)), blocks[-(2**21) :])
            block[index::record] = decoded(lane, *member)
        assert stream.read(8) == xxhash.xxh3_64_digest(block)
        blocks += block
    return blocks, stream.read(8)


def read_archive(stream):
    assert stream.read(4) == b"\x89DUZ"
    read_blocks = {b"\1": read_version_1, b"\2": read_version_2}[stream.read(1)]
    member = read_member(stream)
    blocks, checksum = read_blocks(stream)
    data = decoded(blocks, *member)
    assert checksum == xxhash.xxh3_64_digest(data)
    return data


def read(archives):
    stream = io.BytesIO(archives)
    data = read_archive(stream)
    while stream.tell() < len(archives):
        data += read_archive(stream)
    return data
