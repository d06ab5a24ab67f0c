/* Reads a plan: checks its tree of stages, and runs them back. The twin is stages/trees.py. */
#include "plans.h"

#include "members.h"
#include "nodes.h"

#include "stages/table.h"

#include "syntax.h"
#include "version2.h"

/* The limits on a plan of version 3. Version 2's own rules bound its work. */
#define MOST_WORK 64
#define MOST_SERIAL 8
#define MOST_HELD (48 << 20)
#define SPARE_COLUMNS 2 /* that a stage may need for a moment, beside its own and its children's */

/* Sums over the nodes that have been checked. */
typedef struct {
    uint64_t work, most_work, serial, leaned_on, largest;
} Totals;

/* Returns the most bytes in the children and the leans of the nodes on a way down from this one. */
static Result check_node(Node *node, Totals *totals) {
    const uint64_t size = (uint64_t)node->shape.length * node->shape.width;
    uint64_t own = 0, below = 0;
    for (size_t i = 0; i < node->lean_count; i++) own += size_of(node->leans[i]);
    totals->work += size + own;
    REQUIRE(totals->work <= totals->most_work && size <= MOST_HELD); /* so that no child's size can overflow */
    if (node->stage->is_serial) totals->serial += node->shape.length;
    if (node->is_leaned_on) totals->leaned_on += size;
    if (size > totals->largest) totals->largest = size;
    TRY(node->stage->check(node));
    for (size_t i = 0; i < node->child_count; i++) {
        const Result held = check_node(&node->children[i], totals);
        TRY(held);
        own += size_of(&node->children[i]);
        if ((uint64_t)held > below) below = held;
    }
    return own + below;
}

/* Returns about how many bytes the columns take at once. */
static Result open_plan(Plan *plan, size_t size, In body, unsigned version) {
    In text;
    REQUIRE(within(size, 1, MOST_BLOCK));
    TRY(take_payloads(plan, &text, body, version));
    TRY(take_names_and_numbers(plan, text));
    if (version == 2) TRY(rewrite_version_2(plan));
    TRY(take_tree(plan));
    plan->nodes->shape = (Shape){size, 1};
    Totals totals = {.most_work = version == 2 ? UINT64_MAX : MOST_WORK * (uint64_t)size};
    const Result on_a_way_down = check_node(plan->nodes, &totals);
    TRY(on_a_way_down);
    const uint64_t held = on_a_way_down + totals.leaned_on;
    REQUIRE(version == 2 || (totals.serial <= MOST_SERIAL * size && held <= MOST_HELD));
    return held + (SPARE_COLUMNS * totals.largest);
}

Result duz_plan_memory(size_t size, In body, unsigned version) {
    __attribute__((cleanup(close_plan))) Plan plan = {0};
    return open_plan(&plan, size, body, version);
}

Result duz_restore_plan(Out dst, In body, unsigned version, const Tools *tools) {
    __attribute__((cleanup(close_plan))) Plan plan = {0};
    TRY(open_plan(&plan, dst.size, body, version));
    return restore(plan.nodes, dst, tools);
}

Result duz_unpack(Out dst, Payload payload, const Tools *tools) {
    if (payload.method == STORED) {
        REQUIRE(payload.data.size == dst.size);
        memcpy(dst.at, payload.data.at, dst.size);
        return 0;
    }
    if (payload.method == CONSTANT) {
        REQUIRE(payload.data.size == 1);
        memset(dst.at, *(const uint8_t *)payload.data.at, dst.size);
        return 0;
    }
    REQUIRE(dst.size);
    return tools->unframe(tools->state, dst, payload.data);
}
