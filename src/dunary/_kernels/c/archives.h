/* The limits and the arguments of the loops that archives use. ../limits.py explains the limits. */

#define GROUP_VALUES 32
#define TOKENS 256
#define LAST_BIN 127
#define MOST_PRECISION 6
#define SCALE_BITS 25
#define CENTRE_PICKS 32
#define MOST_SAMPLED 2048

#define MOST_STEPS 4
#define MOST_TERMS 16
#define WEIGHT_BITS 5
#define MOST_ENTRIES 65536

#define FIELD_TYPES 9
#define FIELD_WAYS 4
#define FIELD_TOTALS (2 * (FIELD_WAYS + 1))
#define FACTOR_VOTERS 6
#define FACTOR_VOTES 3
#define MOST_PROBED 512
#define VALUE_SLOT_BITS 13
#define MOST_REPEAT_SLOT_BITS 16
#define HASH_MULTIPLIER 0x9e3779b97f4a7c15

/* `channels` numbers of `size` bytes, side by side at `offset` in records of `record` bytes. */
typedef struct {
    size_t record, offset, channels;
    unsigned size;
    bool is_big_endian;
} Field;

/* A weight on the value `lag` places back in another column, or in the one predicted if NULL. */
typedef struct {
    const void *column;
    size_t lag;
    int weight;
} Term;

typedef struct {
    uint64_t centre;
    unsigned shift, precision;
} Bins;

typedef struct {
    uint64_t weight, extra_bits;
    Bins bins;
    unsigned steps;
    uint64_t divisor;
} Weighing;

typedef struct {
    size_t stride;
    unsigned precision, bit, margin_percent;
} StepSearch;

typedef struct {
    size_t noted_stop, sought_start, key_size, noted_stride, sought_stride;
} Repeats;

/* The loops for values of one width. A `count` is of values, and a `size` of bytes. */
typedef struct {
    void (*read_field)(void *column, const uint8_t *records, size_t record_count, Field field);
    void (*write_field)(uint8_t *records, const void *column, size_t record_count, Field field);
    void (*differences)(uint8_t *dst, const uint8_t *src, size_t size, unsigned steps);
    void (*running_sums)(uint8_t *column, size_t size);
    void (*subtract_prediction)(void *residuals, const void *column, size_t count, const Term *terms,
                                size_t term_count);
    void (*add_prediction)(void *column, size_t count, const Term *terms, size_t term_count);
    void (*divide)(void *quotients, void *remainders, const void *column, size_t count, uint64_t base,
                   uint64_t factor);
    void (*multiply_add)(void *column, const void *remainders, size_t count, uint64_t base,
                         uint64_t factor);
    void (*to_decimals)(void *integers, void *corrections, const void *floats, size_t count,
                        double divisor);
    void (*from_decimals)(void *column, const void *corrections, size_t count, double divisor);
    bool (*index_values)(size_t *found, void *indices, void *table, uint64_t *counts, size_t most,
                         const void *column, size_t count);
    bool (*look_up)(void *column, const void *table, size_t entries, const void *indices, size_t count,
                    unsigned index_width);
    size_t (*to_bins)(uint8_t *tokens, uint8_t *scales, uint8_t *extras, const void *column,
                      size_t count, Bins bins);
    size_t (*from_bins)(void *column, size_t count, const uint8_t *sorted, const uint8_t *classes,
                        const uint8_t *extras, size_t extras_size, Bins bins);
    Weighing (*weigh_bins)(const void *sample, size_t count, unsigned precision,
                           const uint64_t *weights);
    Weighing (*weigh_steps)(const void *column, const uint64_t *places, size_t count, StepSearch search,
                            const uint64_t *weights);
} ColumnKernels;
