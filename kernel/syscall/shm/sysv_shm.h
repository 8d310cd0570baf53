#pragma once

/* At power-off, when nothing is mapped: frees the System V segments that were left. May sleep. */
void sysv_shm_remove_all(void);
