/* Loops on a column of unsigned values, whose arithmetic wraps. loops.h includes this once for each
 * WIDTH in bytes, so a name here stands for one function of each width. The last time, each file
 * also defines its kernels, which choose among those by BY_WIDTH. */

#define Value JOIN(Value, WIDTH)
#define Signed JOIN(Signed, WIDTH)
#define BITS (8 * WIDTH)
#define OF_WIDTH(name) JOIN(name##_, WIDTH)

#include "bins.h"
#include "decimal.h"
#include "dictionary.h"
#include "factor.h"
#include "fields.h"
#include "fixed.h"
#include "linear.h"
#include "near.h"
#include "predict.h"
#include "steps.h"

#undef WIDTH
