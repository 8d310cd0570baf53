/* Page buffering. A victim does not leave memory at once, but waits on lists:
 *
 *     victim, dirty ---> modified ---> being written ---> standby ---> free
 *     victim, clean -----------------------------------------^
 *
 * Dirty victims gather, so that they go to the disk together and in the background. A clean one
 * keeps its contents until its frame is needed, so that a touch can take it back with no I/O. */
#pragma once

#include <stdint.h>

/* Frames that can be had without a new write, now or once the disk has finished. */
uint32_t lists_available(void);
