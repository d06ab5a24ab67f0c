/* The constants of the loops. dunary/_kernels/limits.py has the same, and explains them. */

#define BATCH_VALUES 32
#define TOKENS 256
#define LAST_BIN 127
#define MOST_PRECISION 6
#define SCALE_BITS 25

#define MOST_STEPS 4
#define MOST_TERMS 16
#define WEIGHT_BITS 5
#define MOST_ENTRIES 65536

#define FIELD_TYPES 9
#define FIELD_WAYS 4
#define FIELD_TOTALS (2 * (FIELD_WAYS + 1))
#define FACTOR_VOTERS 6
#define MOST_PROBED 512
#define VALUE_SLOT_BITS 13
#define MOST_REPEAT_SLOT_BITS 16
#define HASH_MULTIPLIER 0x9e3779b97f4a7c15

#define CELL_MARGIN 16
#define CELL_TRAITS 22

#define ZERO_BYTE 254
#define MARK 255
#define MOST_PATTERNS 65535
#define MOST_SLOTS 8
#define MOST_NUMERAL 255
#define MOST_TEMPLATE 28
#define MOST_TIME_SCALE 9
#define MOST_EXPONENT 999
#define MOST_DIGITS 19
#define SURE_DIGITS 15
#define ENOUGH_DIGITS 17
#define LEAST_POWER -23
#define MOST_POWER 45

#define LEAST_WHOLE_DIGITS -6
#define MOST_WHOLE_DIGITS 14
#define MOST_EXPONENT_DIGITS 3
#define MOST_WORD_DIGITS 2
#define MOST_KEYS 2048
#define MOST_PLACES 240
#define PLACE_CYCLE 12
#define MOST_QUOTED 4096
#define MOST_NESTED_KEYS 32
#define PATTERN_SLACK 128
