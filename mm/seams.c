#include "mm/seams.h"

struct decisions decisions;
struct refinement listeners[REFINEMENTS_MAX + 1];
struct page_cache_operations page_cache;
