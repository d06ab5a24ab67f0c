/* The numbers are a group and a size for each region. */

static Result check_regions(Node *node) {
    const size_t count = node->numbers.count / 2;
    REQUIRE(HAS(node, .numbers = 2 * count, .children = node->child_count) && node->shape.width == 1);
    size_t groups = 0, left = node->shape.length;
    for (size_t i = 0; i < count; i++) {
        const uint64_t group = node->numbers.at[2 * i], size = node->numbers.at[(2 * i) + 1];
        REQUIRE(group <= groups && group < node->child_count && within(size, 1, left));
        if (group == groups) node->children[groups++].shape = (Shape){0, 1};
        node->children[group].shape.length += size;
        left -= size;
    }
    REQUIRE(!left && groups == node->child_count);
    return 0;
}

/* A region, in a list of those of its group. No region follows one of its group at index 0. */
typedef struct {
    size_t start, size, next;
} Region;

static Result group_back(Node *group, Out out, const Region *regions, size_t first, const Tools *tools) {
    const Region *region = &regions[first];
    if (!region->next) return restore(group, part_of(out, region->start, region->size), tools);
    COLUMN(joined, group);
    for (size_t taken = 0; taken < joined.size; taken += region->size, region = &regions[region->next])
        memcpy((uint8_t *)out.at + region->start, (uint8_t *)joined.at + taken, region->size);
    return 0;
}

static Result regions_back(const Node *node, Out out, const Tools *tools) {
    const size_t count = node->numbers.count / 2;
    BUFFER(for_regions, count * sizeof(Region));
    BUFFER(for_firsts, node->child_count * sizeof(size_t));
    Region *regions = for_regions.at;
    size_t *firsts = memset(for_firsts.at, 0, for_firsts.size), stop = out.size;
    for (size_t i = count; i--;) {
        const size_t group = node->numbers.at[2 * i], size = node->numbers.at[(2 * i) + 1];
        stop -= size;
        regions[i] = (Region){stop, size, firsts[group]};
        firsts[group] = i;
    }
    for (size_t group = 0; group < node->child_count; group++)
        TRY(group_back(&node->children[group], out, regions, firsts[group], tools));
    return 0;
}
