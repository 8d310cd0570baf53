/* Pages as the user sees them, in both of the simulator's programs. */
#pragma once

#include "tools/sim/page_string.h"

/* The page as the trace wrote it. The text lasts until the next call. */
const char *page_label(unsigned style, uint64_t number);
