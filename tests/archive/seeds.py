"""Archives for the fuzzers to start from."""

import zstandard
from archive import building, texts
from fixtures.archives import recipes
from support import FIXTURES

import dunary
from dunary._archive.format import plans, version2

SHORT = 9000  # bytes of data
BODY = slice(23, -17)  # of an archive of one block


def planned(size, body, version, gives=b""):
    only = building.block(size, building.PLANNED, body, gives=gives)
    return building.archive(only, gives=gives, version=version)


def opened(archive):
    """Returns an archive of one planned block with its payloads stored, so open to mutation."""
    version = archive[4]
    counts = version2.COUNTS if version == 2 else plans.COUNTS
    (plan, payloads), loose = plans.take_body(archive[BODY], counts)
    stored = [(0, zstandard.decompress(p)) if m == 1 else (m, p) for m, p in payloads]
    data = dunary.decompress(archive)
    return planned(len(data), plans.joined(plan, stored, counts) + loose, version, gives=data)


def archives():
    found = [path.read_bytes() for path in sorted((FIXTURES / "archives").glob("*.duz"))]
    inputs = [recipe() for recipe in recipes.RECIPES + recipes.SINCE_VERSION_3]
    inputs += [make(99) for make in texts.KINDS.values()]
    found += [dunary.compress(whole[:SHORT], level=9) for whole in inputs]
    for archive in found:
        yield archive
        is_planned = archive[4] > 1 and not archive[5] and archive[10] == building.PLANNED
        if is_planned and len(building.blocks(archive)) == 1:
            yield opened(archive)
