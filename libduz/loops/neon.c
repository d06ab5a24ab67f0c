#define LOOPS "loops/loops.h"
#include "vectors/neon.h"
