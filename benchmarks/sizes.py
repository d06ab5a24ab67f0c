"""Fails if the archive of any file has grown by 1% over its recorded size.

Usage: python benchmarks/sizes.py FOLDER [--record]

FOLDER holds the files that sizes.json names. --record writes their sizes there anew: do that when
a change makes them smaller, so that the gain is guarded too.
"""

import json
import sys
from pathlib import Path

import dunary

TABLE = Path(__file__).with_suffix(".json")
MOST_GROWTH = 0.01  # another version of zstd moves a size by less


def archive_size(path):
    data = path.read_bytes()
    archive = dunary.compress(data)
    if dunary.decompress(archive) != data:
        sys.exit(f"{path} did not come back whole")
    return len(archive)


def main(folder, is_recording):
    recorded = json.loads(TABLE.read_text())
    sizes = {name: archive_size(folder / name) for name in recorded}
    if is_recording:
        TABLE.write_text(json.dumps(sizes, indent=1) + "\n")
        return
    grown = [name for name in sizes if sizes[name] >= (1 + MOST_GROWTH) * recorded[name]]
    for name in grown:
        print(f"{name} grew from {recorded[name]:,} to {sizes[name]:,} bytes")
    if grown:
        sys.exit(1)
    print(f"None of {len(sizes)} archives has grown.")


if __name__ == "__main__":
    if len(sys.argv) < 2 or sys.argv[2:] not in ([], ["--record"]):
        sys.exit(__doc__)
    main(Path(sys.argv[1]), is_recording=len(sys.argv) > 2)
