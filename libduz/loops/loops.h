/* The loops of archives, compiled once for each instruction set. */
#include "table.h"

#include "constants.h"
#include "values.h"

#include "estimates.h"

#include "cells.h"
#include "lanes.h"
#include "pairs.h"

#define WIDTH 1
#include "columns.h"
#define WIDTH 2
#include "columns.h"
#define WIDTH 4
#include "columns.h"
#define WIDTH 8
#include "columns.h"

const ArchiveKernels JOIN(archive_, SET) = {ARCHIVE_TABLE(AS_FILLING)};
