/* Every stage. Each file here is the reader's half of the module with its name in dunary/_archive/stages. */
#include "bins.h"
#include "bytes.h"
#include "cells.h"
#include "constant.h"
#include "contexts.h"
#include "decimal.h"
#include "dictionary.h"
#include "due.h"
#include "factor.h"
#include "fixed.h"
#include "lanes.h"
#include "linear.h"
#include "missing.h"
#include "patterns.h"
#include "points.h"
#include "records.h"
#include "regions.h"
#include "steps.h"
#include "words.h"

#include "predict.h"

#include "near.h"

/* A name, and whether the stage is serial. */
#define STAGE_TABLE(ROW)                                                              \
    ROW(regions, false) ROW(records, false) ROW(cells, true) ROW(patterns, true)      \
    ROW(lanes, false) ROW(decimal, false) ROW(linear, false) ROW(fixed, false)        \
    ROW(factor, false) ROW(dictionary, false) ROW(steps, false) ROW(predict, true)    \
    ROW(near, true) ROW(due, false) ROW(bins, false) ROW(contexts, true)              \
    ROW(bytes, false) ROW(constant, false) ROW(bzip2, true) ROW(lzma, true)           \
    ROW(missing, false) ROW(points, false)

#define AS_INDEX(name, is_serial) STAGE_##name,
#define AS_STAGE(name, is_serial) {#name, check_##name, name##_back, is_serial},

enum { STAGE_TABLE(AS_INDEX) STAGE_COUNT };
static const Stage STAGES[] = {STAGE_TABLE(AS_STAGE)};
