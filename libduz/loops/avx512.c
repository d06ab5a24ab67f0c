#define LOOPS "loops/loops.h"
#include "vectors/avx512.h"
