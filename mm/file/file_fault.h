/* Faults on mapped files and shared memory. Both functions may sleep. */
#pragma once

#include "mm/page_in.h"

/* The entry is empty, and the area has a backing. Points it at the page cache's frame. */
enum fault_result file_page_in(const struct fault *fault);
/* A store to a shared area that allows stores, whose entry is present but read-only. */
enum fault_result write_to_shared(const struct fault *fault, struct frame *frame);
