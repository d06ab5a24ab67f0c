#define LOOPS "due/loops.h"
#include "vectors/avx2.h"
