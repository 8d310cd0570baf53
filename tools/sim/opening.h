/* The pages that an exercise starts with, as the steps of kernel/abi/pagelab.h. */
#pragma once

/* Without this, memory starts empty. */
void opening_read(const char *path);
/* Creates the machine, takes the steps on it, and sets its time. */
void opening_play(void);
