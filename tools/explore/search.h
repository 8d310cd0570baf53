#pragma once

#include <stdint.h>

/* Visits the states that the booted machine can reach, at most `limit` of them, nearest first. So
 * the first failure has the shortest schedule. Prints what it has found. */
void search(uint32_t limit);
