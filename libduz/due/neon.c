#define LOOPS "due/loops.h"
#include "vectors/neon.h"
