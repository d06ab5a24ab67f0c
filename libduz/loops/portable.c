#define LOOPS "loops/loops.h"
#include "vectors/portable.h"
