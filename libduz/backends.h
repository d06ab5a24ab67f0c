/* A back end is the kernels of both subjects, compiled for one instruction set. */
#ifndef DUZ_BACKENDS_H
#define DUZ_BACKENDS_H

#include "due/table.h"
#include "loops/table.h"

typedef struct {
    const char *name;
    const DueKernels *due;
    const ArchiveKernels *archive;
} Backend;

#define MOST_BACKENDS 3
#define BACKEND(set) (Backend){#set, &duz_due_##set, &duz_archive_##set}

/* Lists those that run here, best first, and returns their count. */
static inline size_t find_backends(Backend found[MOST_BACKENDS]) {
    size_t count = 0;
#ifdef DUNARY_X86
    if (has_avx512()) found[count++] = BACKEND(avx512);
    if (has_avx2()) found[count++] = BACKEND(avx2);
#endif
#ifdef DUNARY_NEON
    found[count++] = BACKEND(neon);
#endif
    found[count++] = BACKEND(portable);
    return count;
}

#endif
