"""Writes ten seconds of two made-up tones with a little noise, as 16-bit stereo samples.

Usage: python examples/tones.py FILE
"""

import sys
from pathlib import Path

import numpy as np
import zstandard

RATE = 48_000  # samples a second

seconds = np.arange(10 * RATE) / RATE
tones = 8000 * np.sin(2 * np.pi * np.outer(seconds, [110.3, 164.9]))
noise = np.random.default_rng(0).normal(scale=4, size=tones.shape)
data = (tones + noise).astype("<i2").tobytes()
Path(sys.argv[1]).write_bytes(data)
print(
    f"{len(data):,} bytes of samples; zstd alone stores them in {len(zstandard.compress(data)):,}"
)
