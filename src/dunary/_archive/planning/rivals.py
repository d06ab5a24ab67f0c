"""What the highest levels try on a whole span, so that they lose to neither xz nor bzip2."""

from collections.abc import Iterator, Sequence

from dunary._archive.format import plans
from dunary._archive.format.blocks import Block
from dunary._archive.format.envelope import Method
from dunary._archive.format.plans import Node
from dunary._archive.layouts import noise
from dunary._archive.planning.applying import applied
from dunary._archive.search import words
from dunary._archive.stages import frames
from dunary._archive.stages.frames import Compressor
from dunary._archive.stages.recipes import Recipe
from dunary._archive.stages.words import Bzip2, Lzma, SlowCoder
from dunary._bits.values import Array

# By coder: the least that its size can be over a sample's forecast. LZMA finds far matches.
_AT_BEST = {Bzip2(): 0.88, Lzma(): 0.8}
_NOISY_SHARE = 0.995  # of its size; noise that zstd shrinks no further is not worth their time


def _is_by(coder: SlowCoder, blocks: Sequence[Block]) -> bool:
    if len(blocks) > 1 or blocks[0].method is not Method.PLANNED:
        return False
    (plan, _), _ = plans.take_body(blocks[0].body, plans.COUNTS)
    return plan == plans.to_bytes(Node(coder.NAME, (), payload_count=1))


def by_slow_coders(data: Array, best: Sequence[Block], cost: int) -> Iterator[Block]:
    """Yield a block for each coder that might cost less than the best so far."""
    if cost > _NOISY_SHARE * len(data) and noise.is_noise(data):
        return
    zstd = Compressor(frames.USUAL_LEVEL)
    by_zstd = len(zstd.with_matches(data.data))
    for coder, at_best in _AT_BEST.items():
        if _is_by(coder, best):
            continue
        expected = words.expected_size(coder, data, by_zstd)
        if expected and at_best * expected < cost and (tree := applied(Recipe(coder), data, zstd)):
            body = plans.joined(plans.to_bytes(tree.node), tree.payloads)
            yield Block(len(data), Method.PLANNED, body)
