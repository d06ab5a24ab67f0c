/* A plan's nodes, and the one shape of every stage. */
#ifndef DUZ_NODES_H
#define DUZ_NODES_H

#include "plans.h"

typedef struct {
    const uint64_t *at;
    size_t count;
} Numbers;

typedef struct {
    size_t length, width;
} Shape;

typedef struct Node Node;

typedef struct {
    const char *name;
    Result (*check)(Node *node); /* checks every number, and gives each child its shape */
    Result (*back)(const Node *node, Out out, const Tools *tools);
    bool is_serial;
} Stage;

struct Node {
    const Stage *stage;
    Numbers numbers;
    const Payload *payloads;
    Node **leans, *children;
    size_t payload_count, lean_count, child_count;
    Shape shape;
    bool is_whole;     /* if the plan has been read to the end of its last child */
    bool is_leaned_on;
    void *kept;        /* its column, if it is leaned on and has been restored */
};

INLINE bool within(uint64_t number, uint64_t lowest, uint64_t highest) { return lowest <= number && number <= highest; }
INLINE bool signed_within(int64_t number, int64_t lowest, int64_t highest) { return lowest <= number && number <= highest; }
INLINE size_t size_of(const Node *node) { return node->shape.length * node->shape.width; }
INLINE uint64_t largest_of(const Node *node) { return low_bits(8 * node->shape.width); }
INLINE bool is_a_width(uint64_t width) { return is_power_of_two(width) && width <= 8; }

/* Whether a node has just so many of each. */
typedef struct {
    size_t numbers, payloads, leans, children;
} Counts;

#define HAS(node, ...) has_counts(node, (Counts){__VA_ARGS__})

INLINE bool has_counts(const Node *node, Counts wanted) {
    return node->numbers.count == wanted.numbers && node->payload_count == wanted.payloads &&
           node->lean_count == wanted.leans && node->child_count == wanted.children;
}

/* Takes some numbers from the front of a list. Returns NULL if it has too few. */
INLINE const uint64_t *take_numbers(Numbers *list, uint64_t count) {
    if (count > list->count) return NULL;
    list->at += count;
    list->count -= count;
    return list->at - count;
}

/* For the kernels that say whether their input was sound. */
INLINE Result sound(Result answer) { return answer ? answer : DUZ_DAMAGED; }

static Result restore(Node *node, Out out, const Tools *tools) {
    TRY(node->stage->back(node, out, tools));
    if (!node->is_leaned_on) return 0;
    if (!(node->kept = malloc(out.size))) return NO_MEMORY;
    memcpy(node->kept, out.at, out.size); /* its parent may write over `out` */
    return 0;
}

/* Restores a child into new memory. */
#define COLUMN(name, child)        \
    BUFFER(name, size_of(child)); \
    TRY(restore(child, name, tools))

#endif
