"""A reader of archives, written from docs/archive-format.md on ``dunary.reference``."""

import bz2
import io
import itertools
import lzma
import struct
from bisect import bisect_right
from itertools import accumulate, pairwise
from typing import NamedTuple

import plain_numerals
import xxhash
import zstandard

from dunary import reference

STORED, ZSTD, CONSTANT, CHAINED, PLANNED, BRIEF = range(6)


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


class Node(NamedTuple):
    number: int
    name: str
    numbers: list
    payloads: list
    leans: list
    children: list


# A stage is given its node, its column's length and width, and `child`. That restores the next
# child, given its length and width. A stage's values are wrapped to the width afterwards.


def constant(node, count, width, child):
    return node.numbers * count


def bytes_(node, count, width, child):
    return list(unpacked(*node.payloads[0], count))


def bzip2(node, count, width, child):
    return list(bz2.decompress(node.payloads[0][1]))


def lzma_(node, count, width, child):
    filters = [{"id": lzma.FILTER_LZMA2, "dict_size": min(max(count, 4096), 8 << 20)}]
    return list(lzma.decompress(node.payloads[0][1], lzma.FORMAT_RAW, filters=filters))


def flags(count, child):
    bitmap = child((count + 7) // 8, 1)
    return [(bitmap[index // 8] >> (7 - (index % 8))) & 1 for index in range(count)]


def missing(node, count, width, child):
    fill, rest_count = node.numbers
    is_missing, rest = flags(count, child), child(rest_count, width)
    if rest_count == count:
        return [fill if flag else value for flag, value in zip(is_missing, rest, strict=True)]
    in_turn = iter(rest)
    return [fill if flag else next(in_turn) for flag in is_missing]


def points(node, count, width, child):
    head, record, size, per_record, repeats = node.numbers
    record_count = (count - head) // record
    total = record_count * per_record
    is_repeat, names = iter(flags(total, child)), iter(child(repeats, 4))
    new = io.BytesIO(bytes(child((total - repeats) * size, 1)))
    others = io.BytesIO(bytes(child(count - (total * size), 1)) if count > total * size else b"")
    seen = []
    data = others.read(head)
    for _ in range(record_count):
        for _ in range(per_record):
            if next(is_repeat):
                data += seen[-1 - next(names)]
            else:
                seen.append(new.read(size))
                data += seen[-1]
        data += others.read(record - (per_record * size))
    return list(data + others.read())


def due(node, count, width, child):
    return list(decoded(bytes(child(count, 1)), *map(unzigzag, node.numbers)))


def lanes(node, count, width, child):
    each_lane = [child(count, 1) for _ in range(width)]
    return [int.from_bytes(value, "little") for value in zip(*each_lane, strict=True)]


def bits_of(data):
    return io.StringIO("".join(f"{byte:08b}"[::-1] for byte in data))


def take(bits, count):
    return int("0" + bits.read(count)[::-1], 2)


def frequencies(codes, bits):
    total, used = sum(code**2 for code in codes), sum(code > 0 for code in codes)
    found = [code and 1 + ((code**2 * (2**bits - used)) // total) for code in codes]
    found[codes.index(max(codes))] += 2**bits - sum(found)
    return found


def contexts(node, count, width, child):
    centre, precision, tables, stripes, rate, row, lowest, merged, kinds, bits = node.numbers
    codes = list(unpacked(*node.payloads[0], tables * kinds))
    shares = [frequencies(codes[at : at + kinds], bits) for at in range(0, len(codes), kinds)]
    starts = [list(accumulate(each, initial=0)) for each in shares]
    stream = io.BytesIO(node.payloads[1][1])
    states = [int.from_bytes(stream.read(4), "little") for _ in range(stripes)]
    means = [0] * stripes
    found = [[] for _ in range(stripes)]
    for t, stripe in itertools.product(range(-(-count // stripes)), range(stripes)):
        own, level = found[stripe], means[stripe]
        if 0 < row < t:
            a = t - row
            b = a - row if a >= row else a
            above = own[a - 1] + 2 * own[a] + 2 * own[a + 1] + own[a + 2] + own[b] + own[b + 1]
            level = (level >> 1) + (32 * above)
        grade = min(8 * level, (3 * level) + 2560, level + 8704) >> 10
        context = min(max(grade - lowest, 0) >> merged, tables - 1)
        quotient, slot = divmod(states[stripe], 2**bits)
        token = bisect_right(starts[context], slot) - 1
        state = (shares[context][token] * quotient) + slot - starts[context][token]
        if state < 2**15:
            state = (state << 16) + int.from_bytes(stream.read(2), "little")
        states[stripe] = state
        own.append(token)
        means[stripe] += ((((token + 1) // 2) << 10) - means[stripe]) >> min(rate, t.bit_length())
    tokens = [token for own in found for token in own]
    return of_tokens(tokens[:count], node.payloads[2][1], centre, precision, width)


def bins(node, count, width, child):
    centre, precision = node.numbers
    of_classes, *by_class, (_, extras) = node.payloads
    classes = unpacked(*of_classes, (count + 31) // 32)
    groups = [
        io.BytesIO(unpacked(*payload, 32 * classes.count(index)))
        for index, payload in enumerate(by_class)
    ]
    tokens = b"".join(groups[each].read(32) for each in classes)
    return of_tokens(tokens[:count], extras, centre, precision, width)


def of_tokens(tokens, extras, centre, precision, width):
    extra_bits = bits_of(extras)
    values = []
    for token in tokens:
        bin, is_odd = divmod(token, 2)
        bits = max(0, (bin >> precision) - 1)
        leading = bin - (bits << precision)
        reach = leading.bit_length() + bits
        lowest = (-leading - 1 if is_odd else leading) << bits
        if reach > (8 * width) - 1 or (bin == 127 and reach < (8 * width) - 1):
            lowest, bits = 0, 8 * width
        values.append(centre + lowest + take(extra_bits, bits))
    return values


def summed(values, times):
    for _ in range(times):
        values = list(accumulate(values))
    return values


def stepped(values, times):
    for _ in range(times):
        values = [value - before for before, value in pairwise([0, *values])]
    return values


def steps(node, count, width, child):
    return summed(child(count, width), node.numbers[0])


def factor(node, count, width, child):
    base, times = node.numbers
    pairs = zip(child(count, width), child(count, width), strict=True)
    return [base + (times * quotient) + remainder for remainder, quotient in pairs]


def decimal(node, count, width, child):
    def bits(integer):
        quotient = float(signed(integer, 8 * width)) / float(node.numbers[0])
        return int.from_bytes(struct.pack(">f" if width == 4 else ">d", quotient))

    pairs = zip(child(count, width), child(count, width), strict=True)
    return [bits(integer) + correction for correction, integer in pairs]


def dictionary(node, count, width, child):
    [entries] = node.numbers
    table = child(entries, width)
    return [table[index] for index in child(count, 1 if entries <= 256 else 2)]


def predict(node, count, width, child):
    times, *numbers = node.numbers
    terms = list(zip(numbers[0::3], numbers[1::3], numbers[2::3], strict=True))
    result = []
    sources = [result, *(stepped(driver, times) for driver, _ in node.leans)]
    for place, residual in enumerate(child(count, width)):
        total = 16
        for source, lag, weight in terms:
            if lag <= place:
                total += unzigzag(weight) * signed(sources[source][place - lag], 8 * width)
        result.append(residual + (signed(total, 64 if width == 8 else 32) >> 5))
    return summed(result, times)


def fixed(node, count, width, child):
    lowest, dropped = node.numbers
    mantissa = 23 if width == 4 else 52
    extra_bits = bits_of(node.payloads[0][1])
    values = []
    for integer in child(count, 4):
        is_negative = integer >= 2**31
        code = (2**32 - 1 - integer) if is_negative else integer
        kept = (code - 1).bit_length() - 1
        size = 0
        if code == 1:
            size = take(extra_bits, (8 * width) - 1 - dropped) << dropped
        if code > 1:
            size = ((lowest + kept) << mantissa) + ((code - 1 - 2**kept) << (mantissa - kept))
            size += take(extra_bits, mantissa - kept - dropped) << dropped
        values.append(size + (is_negative << ((8 * width) - 1)))
    return values


def linear(node, count, width, child):
    gain, divisor, offset = struct.unpack("3d", struct.pack("3Q", *node.numbers[:3]))
    form = ">f" if width == 4 else ">d"

    def bits(integer):
        scaled = (signed(integer, 32) * gain) / divisor
        if node.numbers[3]:
            [scaled] = struct.unpack(form, struct.pack(form, scaled))
        return int.from_bytes(struct.pack(form, scaled + offset))

    pairs = zip(child(count, width), child(count, 4), strict=True)
    return [bits(integer) + correction for correction, integer in pairs]


def near(node, count, width, child):
    narrow, row, rows_per_set, shift, *numbers = node.numbers
    lowests, numbers = numbers[: 1 + len(node.leans)], numbers[1 + len(node.leans) :]
    terms = list(zip(numbers[0::3], numbers[1::3], map(unzigzag, numbers[2::3]), strict=True))
    sets = -(-count // (row * rows_per_set))
    weights = child(sets * (len(terms) + 1), 8)
    own = []
    sources = [own]
    for (driver, its_width), lowest in zip(node.leans, lowests[1:], strict=True):
        sources.append([((value - lowest) % 256**its_width) % 256**narrow for value in driver])
    close = [(up, left) for source, up, left in terms if source == 0 and up <= 3]
    top = max([0, *(up for up, _ in close)])
    first, stop = max([1, *(x for _, x in close)]), row + min([0, *(x for _, x in close)])
    for place, residual in enumerate(child(count, narrow)):
        y, x = divmod(place, row)
        if y >= top and first <= x < stop:
            *of_terms, total = weights[y // rows_per_set :: sets]
            for (source, up, left), weight in zip(terms, of_terms, strict=True):
                if 0 <= (at := place - (up * row) - left) < count:
                    total += weight * sources[source][at]
            prediction = total >> shift
        elif x == 0:
            prediction = own[-row] if y else 0
        else:
            prediction = own[-1] if top or x == 1 else (2 * own[-1]) - own[-2]
        own.append((residual + prediction) % 256**narrow)
    return [value + lowests[0] for value in own]


def records(node, count, width, child):
    head, *numbers = node.numbers
    fields = list(zip(numbers[0::3], numbers[1::3], numbers[2::3], strict=True))
    whole, tail = divmod(count - head, sum(size * channels for size, _, channels in fields))
    found = [b""] * whole
    for size, is_big, channels in fields:
        for place, value in enumerate(child(whole * channels, 4 if size == 3 else size)):
            number = value % 256**size
            found[place % whole] += number.to_bytes(size, "big" if is_big else "little")
    loose = unpacked(*node.payloads[0], head + tail)
    return list(loose[:head] + b"".join(found) + loose[head:])


def regions(node, count, width, child):
    pairs = list(zip(node.numbers[0::2], node.numbers[1::2], strict=True))
    groups = [
        io.BytesIO(bytes(child(sum(size for group, size in pairs if group == each), 1)))
        for each in range(len(node.children))
    ]
    return list(b"".join(groups[group].read(size) for group, size in pairs))


def cells(node, count, width, child):
    numbers = iter(node.numbers)
    columns = []
    for size in numbers:
        _, length = next(numbers), next(numbers)
        list(itertools.islice(numbers, length))  # the name
        columns.append(iter(child(size, 1)))
    text = []
    column = columns[0]
    while (byte := next(column, None)) is not None:
        if byte or (following := next(column)) == 254:
            text.append(byte)
        else:
            column = columns[following]
    return text


def patterns(node, count, width, child):
    numbers = iter(node.numbers)
    cell_count, pattern_count, table_size = itertools.islice(numbers, 3)
    table = io.BytesIO(bytes(child(table_size, 1)))
    ids = child(cell_count, 1 if pattern_count < 256 else 2)
    slots = []
    for kind in numbers:
        scale, its_width, its_count, length = itertools.islice(numbers, 4)
        template = bytes(itertools.islice(numbers, length))
        values = [signed(value, 8 * its_width) for value in child(its_count, its_width)]
        slots.append((kind, scale, template, values, iter(values)))

    def next_pattern():
        while (byte := table.read(1)) != b"\0" or (following := table.read(1)) == b"\xff":
            yield byte if byte != b"\0" else list(table.read(9))
        yield b"\0" + following

    known = []
    text = b""
    for cell, number in enumerate(ids):
        if number == 0:
            known.append(list(next_pattern()))
        for piece in known[number - 1]:
            if isinstance(piece, list):
                kind, scale, template, values, in_turn = slots[piece[0]]
                value = values[cell] if len(values) == cell_count else next(in_turn)
                piece = plain_numerals.printed(value, kind, scale, template, piece)
            text += piece
    return list(text)


STAGES = {
    stage.__name__.rstrip("_"): stage
    for stage in (
        constant,
        bytes_,
        due,
        lanes,
        bins,
        steps,
        factor,
        decimal,
        dictionary,
        predict,
        records,
        regions,
        fixed,
        linear,
        near,
        contexts,
        cells,
        patterns,
        bzip2,
        lzma_,
        missing,
        points,
    )
}


def column(node, count, width, restored):
    """`restored` has each finished node's column and width, by its number."""
    children = iter(node.children)

    def child(its_count, its_width):
        return column(next(children), its_count, its_width, restored)

    with_leans = node._replace(leans=[restored[number] for number in node.leans])
    values = STAGES[node.name](with_leans, count, width, child)
    restored[node.number] = ([value % 256**width for value in values], width)
    return restored[node.number][0]


def read_list(plan):
    return [read_leb128(plan) for _ in range(read_leb128(plan))]


def read_node(plan, names, payloads, numbering):
    number = next(numbering)
    name = names[read_leb128(plan)]
    numbers = read_list(plan)
    own = [next(payloads) for _ in range(read_leb128(plan))]
    leans = read_list(plan)
    children = [read_node(plan, names, payloads, numbering) for _ in range(read_leb128(plan))]
    return Node(number, name, numbers, own, leans, children)


def read_chain(plan, names, payloads, numbering, drivers):
    """Returns a chain of version 2 as a tree, and the number of the node that gives its driver."""
    nodes = []
    for _ in range(read_leb128(plan)):
        name = names[read_leb128(plan)]
        numbers = read_list(plan)
        own = [next(payloads) for _ in range(read_leb128(plan))]
        sides = [
            read_chain(plan, names, payloads, numbering, [])[0] for _ in range(read_leb128(plan))
        ]
        node = Node(next(numbering), name, numbers, own, [], sides)
        if name == "bins":
            del numbers[1]
        if name == "predict":
            node = node._replace(numbers=[0, *numbers], leans=drivers[::-1])
        if name == "lanes":
            for index, payload in enumerate(own):
                lane = Node(next(numbering), "bytes", [], [payload], [], [])
                member = numbers[2 * index : (2 * index) + 2]
                sides.append(Node(next(numbering), "due", member, [], [], [lane]))
        nodes.append(node)
    for node, following in pairwise(nodes):
        node.children.append(following)
    driver = next((node for node in nodes if node.name == "predict"), nodes[-1])
    return nodes[0], driver.number


def read_fields(plan, names, payloads, numbering, loose):
    root = Node(next(numbering), "records", [read_leb128(plan)], [(STORED, loose)], [], [])
    drivers = []
    for _ in range(read_leb128(plan)):
        root.numbers.extend(read_leb128(plan) for _ in range(3))
        child, driver = read_chain(plan, names, payloads, numbering, drivers)
        root.children.append(child)
        drivers.append(driver)
    return root


def read_planned(body, size, version):
    counts = struct.Struct("<HH" if version == 2 else "<IH")
    plan_length, payload_count = counts.unpack(body.read(counts.size))
    plan = io.BytesIO(body.read(plan_length))
    entries = struct.unpack(f"<{payload_count}I", body.read(4 * payload_count))
    payloads = iter([(entry % 4, body.read(entry // 4)) for entry in entries])
    names = plan.readline().decode().split()
    if version == 2:
        root = read_fields(plan, names, payloads, itertools.count(), loose=body.read())
    else:
        root = read_node(plan, names, payloads, itertools.count())
    return bytes(column(root, size, 1, restored={}))


def read_blocks(stream, version):
    """Returns what the blocks give, and the checksum at the end."""
    blocks = b""
    while True:
        size, method, length, checksum = struct.unpack("<IBI8s", stream.read(17))
        if method == 6 and version == 3:  # the index, which only the end may follow
            assert size == 0
            stream.read(length)
            size, method, length, checksum = struct.unpack("<IBI8s", stream.read(17))
            assert size == method == 0
        if size == 0:
            assert length == len(blocks) % 2**32
            return blocks, checksum
        context = b""
        if method == CHAINED:
            context = blocks[-int.from_bytes(stream.read(4), "little") :]
        body = stream.read(length)
        if method == BRIEF:
            headers = struct.pack("<IBBI", 0xFD2FB528, 0x80, 0x38, size)
            body = headers + ((8 * length) + 5).to_bytes(3, "little") + body
            context = blocks[-(2**14) :]
        if method == PLANNED:
            block = read_planned(io.BytesIO(body), size, version)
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
    [version] = stream.read(1)
    assert version in (1, 2, 3)
    member = read_member(stream)
    blocks, checksum = read_version_1(stream) if version == 1 else read_blocks(stream, version)
    data = decoded(blocks, *member)
    assert checksum == xxhash.xxh3_64_digest(data)
    return data


def read(archives):
    stream = io.BytesIO(archives)
    data = read_archive(stream)
    while any(archives[stream.tell() :]):
        data += read_archive(stream)
    return data
