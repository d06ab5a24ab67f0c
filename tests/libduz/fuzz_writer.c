/* libFuzzer's target for duz_compress. .ci/fuzz-libduz builds and runs it.
 *
 * An input is some settings, a type that ends at a zero, and data. Whatever it is, the data must
 * come back from an archive within the bound. */
#include <assert.h>
#include <stdlib.h>
#include <string.h>

#include "streams/reader.h"

enum { BACKEND, LEVEL, ROW, SHAPE, COPIES, ROOM, SETTINGS };

#define MOST_COPIES 16

/* Mutations make noise, which no recipe suits. So take each byte as a step of a walk. */
static void make_walks(uint8_t *data, size_t count, const uint8_t *steps, size_t step_count,
                       unsigned shape) {
    const size_t width = 1 << (shape % 4), channels = 1 + ((shape / 4) % 4);
    const bool is_decimal = (shape & 16) && width >= 4;
    const int64_t factor = shape & 32 ? 10 : 1;
    int64_t level = 0, levels[4] = {0};
    for (size_t i = 0; i < count; i++) {
        const size_t channel = i % channels;
        const int step = (int8_t)steps[i % step_count];
        levels[channel] += step;
        level = shape & 64 && channel ? level + (step % 2) : levels[channel];
        const float single = level / 100.0f;
        const double twice = level / 100.0;
        put_number(data + (i * width), width, false, level * factor);
        if (is_decimal)
            memcpy(data + (i * width), width == 4 ? (void *)&single : (void *)&twice, width);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *input, size_t size) {
    const uint8_t *zero = size > SETTINGS ? memchr(input + SETTINGS, 0, size - SETTINGS) : NULL;
    if (!zero)
        return 0;
    const char *type = input[SETTINGS] ? (const char *)input + SETTINGS : NULL;
    const size_t given = input + size - (zero + 1);
    const bool walks = input[SHAPE] & 128;
    const size_t count = given * (1 + (input[COPIES] % MOST_COPIES));

    /* No byte to spare, so that the sanitizer sees any overrun. */
    size = walks ? count << (input[SHAPE] % 4) : given;
    uint8_t *data = malloc(size);
    if (walks) {
        make_walks(data, count, zero + 1, given, input[SHAPE]);
    } else {
        memcpy(data, zero + 1, size);
    }
    const size_t bound = duz_compress_bound(size);
    const size_t capacity = input[ROOM] < 16 ? (bound * input[ROOM]) / 16 : bound;
    uint8_t *archive = malloc(capacity), *restored = malloc(size);
    duz_backend_index = input[BACKEND];
    const int64_t result =
        duz_compress(archive, capacity, data, size, type, input[ROW], (input[LEVEL] % 8) - 2);
    if (result >= 0) {
        duz_backend_index++;
        assert(duz_decompress(restored, size, archive, result) == (int64_t)size);
        assert(!memcmp(restored, data, size));
    } else {
        assert((result == DUZ_BAD_TYPE && type) || (result == DUZ_TOO_LARGE && capacity < bound));
    }
    free(data);
    free(archive);
    free(restored);
    return 0;
}
