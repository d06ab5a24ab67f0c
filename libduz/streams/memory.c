/* The calls on archives in memory. */
#include "reader.h"

static Result take_from_memory(Source *source, size_t count, const uint8_t **bytes) {
    In *left = &((MemorySource *)source)->left;
    *bytes = left->at;
    count = least(count, left->size);
    if (count) *left = (In){*bytes + count, left->size - count};
    return count;
}

MemorySource duz_memory_source(In archives) { return (MemorySource){{take_from_memory}, archives}; }

/* Blocks are restored where they belong. The reader's limit keeps them inside the buffer. */
typedef struct {
    Sink sink;
    uint8_t *next;
} MemorySink;

static Result make_room(Sink *sink, size_t size, size_t kept, uint8_t **room) {
    (void)size, (void)kept;
    *room = ((MemorySink *)sink)->next;
    return 0;
}

static Result accept(Sink *sink, In block, bool is_held) {
    (void)is_held;
    ((MemorySink *)sink)->next += block.size;
    return 0;
}

static Result held_tape(Sink *sink, uint64_t size, Tape *tape) {
    *tape = duz_memory_tape((Out){((MemorySink *)sink)->next - size, size});
    return 0;
}

static Result release(Sink *sink, const Tape *tape) {
    (void)sink, (void)tape;
    return 0;
}

int64_t duz_decompressed_size(const void *archive, size_t size) {
    MemorySource from = duz_memory_source((In){archive, size});
    return duz_read(&from.source, NULL, (Options){.max_size = UINT64_MAX});
}

int64_t duz_decompress(void *out, size_t capacity, const void *archive, size_t size) {
    MemorySource from = duz_memory_source((In){archive, size});
    MemorySink to = {{make_room, accept, held_tape, release}, out};
    return duz_read(&from.source, &to.sink, (Options){.max_size = capacity});
}
