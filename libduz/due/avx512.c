#define LOOPS "due/loops.h"
#include "vectors/avx512.h"
