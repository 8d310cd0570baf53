/* Finding out which pages a process uses, and how far away they are. Nothing here sleeps. */
#pragma once

#include "mm/space.h"

/* Counts the pages that have been used since the last sample, as used from the process's node. */
void sample_accesses(struct space *space);
/* The same for the current process, if it is time. With numa_migrate, remote pages come to it. */
void sample_if_due(struct space *space);
/* Somebody else has taken the frame's A bit. */
void sample_note_use(struct frame *frame, bool used);
