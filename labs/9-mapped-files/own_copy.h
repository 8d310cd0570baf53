/* What the kernel does until it can map the page cache's frames. */
#pragma once

#include "mm/page_in.h"

/* Reads the page into an anonymous frame, as read() would, so nobody else sees a store to it. It
 * counts its calls in own_copies, and most checks fail while that is not 0. May sleep. */
enum fault_result map_own_copy(const struct fault *fault);
