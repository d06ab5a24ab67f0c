/* The sums of products that a least-squares fit needs. The twin, near.py, explains them. */

typedef double Doubles __attribute__((vector_size(VEC)));

typedef struct {
    int64_t source, lag, base, centre;
} Feature;

#define FEATURES (1 + MOST_NEIGHBOURS)

INLINE void take_values(double *to, const void *column, size_t width, int64_t length, const int64_t *places, int64_t lag) {
    for (unsigned i = 0; i < FIT_BATCH; i++) {
        const uint64_t at = (uint64_t)places[i] - lag;
        to[i] = at < (uint64_t)length ? (int64_t)number_at((const uint8_t *)column + (at * width), width, HOST_IS_BIG_ENDIAN) : 0;
    }
}

/* Every sum here is of integers, and stays under 2**53. So neither order nor fusing can change it. */
static Result sum_products_kernel(Out products, In src, Number width, Ins drivers, In listed, In places, Number per_set) {
    const void *columns[1 + MOST_INS];
    const Feature *features = listed.at;
    const size_t count = listed.size / sizeof(Feature);
    REQUIRE(!take_columns(columns, src, width, drivers) && HOLDS_COUNTS(listed) && count && count <= FEATURES);
    REQUIRE(HOLDS_COUNTS(places) && per_set && per_set <= MOST_FITTED && per_set % FIT_BATCH == 0 && (places.size / 8) % per_set == 0);
    REQUIRE(HOLDS_COUNTS(products) && products.size == (places.size / per_set) * count * count);
    for (size_t k = 0; k < count; k++)
        REQUIRE((uint64_t)features[k].source <= drivers.count && (uint64_t)features[k].base <= count && (uint64_t)features[k].centre <= UINT32_MAX);
    memset(products.at, 0, products.size);
    for (size_t first = 0; first < places.size / 8; first += FIT_BATCH) {
        double values[FEATURES][FIT_BATCH], sizes[FIT_BATCH] = {0}, total = 0;
        union { double each[FIT_BATCH]; Doubles vectors[FIT_BATCH / LANES]; } scaled[FEATURES];
        const int64_t *at = (const int64_t *)places.at + first;
        for (size_t k = 0; k < count; k++) {
            const void *column = columns[features[k].source];
            if (width == 1) take_values(values[k], column, 1, src.size, at, features[k].lag);
            if (width == 2) take_values(values[k], column, 2, src.size / 2, at, features[k].lag);
            if (width == 4) take_values(values[k], column, 4, src.size / 4, at, features[k].lag);
        }
        for (size_t k = 0; k < count; k++) {
            const size_t base = features[k].base;
            const double centre = features[k].centre;
            for (unsigned i = 0; i < FIT_BATCH; i++) {
                scaled[k].each[i] = values[k][i] - (base < count ? values[base][i] : centre);
                sizes[i] += __builtin_fabs(scaled[k].each[i]);
            }
        }
        for (unsigned i = 0; i < FIT_BATCH; i++) total += sizes[i];
        const double usual = (int64_t)total / (4 * FIT_BATCH) + (int64_t)count;
        for (unsigned i = 0; i < FIT_BATCH; i++) sizes[i] = (1 << FIT_BITS) / (sizes[i] + usual);
        for (size_t k = 0; k < count; k++)
            for (unsigned i = 0; i < FIT_BATCH; i++) scaled[k].each[i] = (int32_t)(scaled[k].each[i] * sizes[i]);

        int64_t *sums = (int64_t *)products.at + ((first / per_set) * count * count);
        for (size_t j = 0; j < count; j++)
            for (size_t k = 0; k <= j; k++) {
                Doubles even = {0}, odd = {0};
                UNROLLED for (unsigned i = 0; i < FIT_BATCH / LANES; i += 2) {
                    even += scaled[j].vectors[i] * scaled[k].vectors[i];
                    odd += scaled[j].vectors[i + 1] * scaled[k].vectors[i + 1];
                }
                even += odd;
                double sum = 0;
                UNROLLED for (unsigned i = 0; i < LANES; i++) sum += even[i];
                sums[(k * count) + j] = sums[(j * count) + k] += (int64_t)sum;
            }
    }
    return 0;
}
