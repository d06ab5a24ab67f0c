"""The constants of the kernels that archives use. ``libduz/loops/constants.h`` has the same.

Those of the first two paragraphs, and those that say so, are part of the archive format.
"""

BATCH_VALUES = 32  # values that share a class; 16 and 8 gain no more than their classes cost
LAST_BIN = 127  # so that a bin and a sign fill a byte, which is a token
MOST_PRECISION = 6  # at which each bin holds one magnitude

MOST_STEPS = 4
MOST_TERMS = 16  # in a prediction
WEIGHT_BITS = 5  # after the point, in a term's weight
MOST_ENTRIES = 65536  # in a dictionary, so that an index has two bytes
MANTISSA_BITS = {4: 23, 8: 52}  # of a float, by its width
MOST_FIXED_BITS = 29  # of a mantissa, in fixed point: with a sign, its integer has 32 bits
LEAST_POINT = 8  # bytes, as two floats have; a dictionary takes anything shorter
MOST_POINT = 64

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

# Of text, in the format.
ZERO_BYTE = 254  # after a 0 in a column of cells: the text itself has a 0 here
MARK = 255  # after a 0 in a pattern: a number goes here
MOST_PATTERNS = 65535  # so that an id has two bytes
MOST_SLOTS = 8  # numbers in a cell
MOST_NUMERAL = 255  # bytes, with the padding
MOST_TEMPLATE = 28  # bytes; a time with nine decimals and a month's name takes 13
MOST_TIME_SCALE = 9  # nanoseconds
MOST_EXPONENT = 999
MOST_DIGITS = 19  # which always fit 64 bits
SURE_DIGITS = 15  # so many come back from a double
ENOUGH_DIGITS = 17  # a double comes back from so many
LEAST_POWER = -23  # of two, in a double. Within these, 128 bits print one exactly.
MOST_POWER = 45

# Of text, for the writer alone.
LEAST_WHOLE_DIGITS = -6  # before the point, in a double: the same range, rounded outwards
MOST_WHOLE_DIGITS = 14
MOST_EXPONENT_DIGITS = 3
MOST_WORD_DIGITS = 2  # after a letter, so many are part of a word, as in CO2
MOST_KEYS = 2048  # kinds of cell that are told apart
MOST_PLACES = 240  # in a line or a list. Later cells are told apart only by their place in a cycle.
PLACE_CYCLE = 12  # which suits pairs, triples and fours
MOST_QUOTED = 4096  # bytes in a quoted cell; a quote that stays open longer is a stray
MOST_NESTED_KEYS = 32  # levels of JSON; deeper keys count as of the last level
PATTERN_SLACK = 128  # bytes of a table that stay free, for a cell's marks and for wide stores

# Of the near predictor, in the format.
MOST_NEIGHBOURS = 64
NEAR_ROWS = 3  # up, and as many places to either side
MOST_LEFT = 32  # places, in a value's own row
BAND_ROWS = 16  # that a reader restores at once, so a far neighbour lies above them all
LEAST_ROW = 16
MOST_ROW = 8388608
MOST_SHIFT = 16  # so that 32 bits of a sum give 16 of a prediction

# Of its fit.
FIT_BATCH = 64  # places; with the next, their products stay under 2**53
FIT_BITS = 23
MOST_FITTED = 65536  # places in a set, whose products stay under 2**63

# Of the coder with contexts, in the format.
MOST_STRIPES = 256
MOST_RATE = 8
LEVEL_BITS = 10  # after the point
GRADES = 137
MOST_CONTEXTS = 32
MOST_TABLE_BITS = 12  # so that a token, a frequency and a place fit 32 bits
LEAST_STATE = 32768  # 2**15, so that a state is a positive 32-bit number
