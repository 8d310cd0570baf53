/* Dirty pages of files: letting a page become one, and writing it back. */
#pragma once

#include "mm/file/pages.h"

/* Whether a store through a mapping would be the file's first since it was last stamped with the
 * time. Such a store must fault, or nobody would learn of it. Never true of shared memory. */
bool cache_is_first_store(const struct backing *backing);
/* Stamps the file for that store. May sleep. */
void cache_note_first_store(struct backing *backing);

/* Whether a cached page has a place to be written to, so that it may become dirty. */
bool cache_takes_writes(const struct frame *frame);
/* Works towards that for a RESIDENT page: a hole gets its block. FAULT_HANDLED means only that the
 * caller should look again. May sleep. */
enum fault_result cache_prepare_for_writes(struct frame *frame, enum block_lookup how);

/* Queues the write of a dirty page that is not busy. It is clean from now on, unless somebody
 * stores to it or the write fails. Never sleeps. */
void cache_queue_write(struct frame *frame);
/* Starts the disk, and sleeps until the writes of files' pages that have been queued so far have
 * ended, whoever queued them, an eviction included. */
void cache_wait_for_writes(void);
