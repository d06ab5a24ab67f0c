/* bzip2 and LZMA. The caller brings both, as it does zstd. */
#ifndef DUZ_STAGE_WORDS_H
#define DUZ_STAGE_WORDS_H

#include "plans/nodes.h"

static Result check_slow_coder(Node *node) {
    REQUIRE(HAS(node, .payloads = 1) && node->shape.width == 1);
    return 0;
}

static Result slow_coder_back(SlowCoder coder, const Node *node, Out out, const Tools *tools) {
    REQUIRE(node->payloads[0].method == STORED);
    return tools->expand(tools->state, coder, out, node->payloads[0].data);
}

#define check_bzip2 check_slow_coder
#define check_lzma check_slow_coder

static Result bzip2_back(const Node *node, Out out, const Tools *tools) {
    return slow_coder_back(BZIP2, node, out, tools);
}

static Result lzma_back(const Node *node, Out out, const Tools *tools) {
    return slow_coder_back(LZMA, node, out, tools);
}

#endif
