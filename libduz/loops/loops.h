/* The loops of archives, compiled once for each instruction set. */
#include "table.h"

#include "values.h"

#include "estimates.h"

#include "contexts.h"
#include "lanes.h"
#include "pairs.h"
#include "points.h"
#include "traits.h"

#include "text/scanning.h"

#include "text/cells.h"
#include "text/doubles.h"
#include "text/lexer.h"
#include "text/numerals.h"

#include "text/reading.h"

#include "text/patterns.h"

#define WIDTH 1
#include "columns.h"
#define WIDTH 2
#include "columns.h"
#define WIDTH 4
#include "columns.h"
#define WIDTH 8
#include "columns.h"

#include "products.h"

const ArchiveKernels JOIN(duz_archive_, SET) = {ARCHIVE_TABLE(AS_FILLING)};
