"""Writes ten seconds of a made-up chord with a little noise, as 16-bit stereo samples.

Usage: python examples/tones.py FILE
"""

import sys
from pathlib import Path

import numpy as np
import zstandard

RATE = 48_000  # samples a second
PITCHES = [110.3, 164.9, 277.2]  # in hertz

seconds = np.arange(10 * RATE) / RATE
loudness = 6000 * np.exp(-(seconds % 2))  # it is struck every two seconds
chord = loudness * np.sin(2 * np.pi * np.outer(seconds, PITCHES)).sum(axis=1)
left = chord + np.random.default_rng(0).normal(scale=2, size=len(seconds))
right = 0.75 * left
data = np.column_stack([left, right]).round().astype("<i2").tobytes()
Path(sys.argv[1]).write_bytes(data)
print(
    f"{len(data):,} bytes of samples; zstd alone stores them in {len(zstandard.compress(data)):,}"
)
