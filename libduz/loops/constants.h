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
