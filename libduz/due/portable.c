#define LOOPS "due/loops.h"
#include "vectors/portable.h"
