#define LOOPS "loops/loops.h"
#include "vectors/avx2.h"
