"""``find_recipe``."""

from typing import Any

from dunary._archive.layouts.containers.scanner import Scanner
from dunary._archive.planning import groups, recipe_text
from dunary._archive.planning.keeping import Keeper
from dunary._archive.stages.frames import Compressor
from dunary._archive.stages.stage import as_column
from dunary._archive.streams import inputs, options
from dunary._bits import buffers
from dunary._bits.kinds import Int
from dunary._kernels.floats import in_the_usual_mode
from dunary._kernels.public import public


@public
@buffers.letting_go
@in_the_usual_mode
def find_recipe(sample: Any, *, level: Int = 3) -> str:
    """Search some data as ``compress`` does, and return what was chosen, as plain ASCII.

    Pass that as ``recipe`` to compress other data of the same kind with no search. It gives an
    exact archive of any data at all. Only the first 2 MiB of the sample are read.

    >>> import numpy as np
    >>> chunks = (np.arange(40_000, dtype="<i4") ** 2).reshape(4, -1)
    >>> recipe = find_recipe(chunks[0])
    >>> recipe
    'duz-recipe-1 (records 0 4 0 1 (steps 2 (bins)))'
    >>> decompress(compress(chunks[3], recipe=recipe)) == chunks[3].tobytes()
    True
    """
    settings = options.checked(level).settings
    sample = inputs.array_or_buffer(sample, "sample")
    hint = inputs.hint_of(sample)
    data = inputs.bytes_of(sample, "sample")[: groups.GROUP_SIZE].tobytes()
    if not data:
        raise ValueError("sample is empty, so it shows nothing of the data")
    parts = Scanner(hint).parts(memoryview(data))
    zstd = Compressor(settings.level)
    planner = groups.Planner(as_column(data), 0, settings._replace(hint=hint), Keeper(), zstd)
    tree = planner.tree(parts, 0, len(data))
    return recipe_text.text_of(tree.recipe if tree else groups.PLAIN)
