"""The constants of the kernels that archives use. ``libduz/loops/constants.h`` has the same.

Those of the first two paragraphs are part of the archive format.
"""

BATCH_VALUES = 32  # values that share a class; 16 and 8 gain no more than their classes cost
LAST_BIN = 127  # so that a bin and a sign fill a byte, which is a token
MOST_PRECISION = 6  # at which each bin holds one magnitude

MOST_STEPS = 4
MOST_TERMS = 16  # in a prediction
WEIGHT_BITS = 5  # after the point, in a term's weight
MOST_ENTRIES = 65536  # in a dictionary, so that an index has two bytes

SCALE_BITS = 25  # to which an offset is capped in the total of its batch, which then fits 32 bits

FIELD_TYPES = ((1, False), *((size, big) for big in (False, True) for size in (2, 3, 4, 8)))
"""The size of each type that ``weigh_fields`` tries, and whether it is big-endian."""
FIELD_WAYS = 4  # it tries 0, 1 and 2 steps, and 1 step over a common factor
FACTOR_VOTERS = 6  # differences that name that factor: few, so that a stray is seldom among them
MOST_PROBED = 512  # records, whose residuals fit on the stack
VALUE_SLOT_BITS = 13  # so that few of those records collide by chance
MOST_REPEAT_SLOT_BITS = 16  # so that the table stays in the cache
HASH_MULTIPLIER = 0x9E3779B97F4A7C15  # 2**64 over the golden ratio

CELL_MARGIN = 16  # bytes before the first cell, which are only looked back at
CELL_TRAITS = 22
