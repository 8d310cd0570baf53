/* What must be true of the core's structures at every sleep, and between faults. The kernel checks
 * it under `--set check=N`, and `pagelab explore` after every step. */
#pragma once

/* NULL if all is well; or else the frame or slot, and the rule that it breaks. Changes nothing. */
const char *broken_invariant(void);
