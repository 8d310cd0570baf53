/* tcc reads this before each file that the page compiles.
 *
 * For any compiler but gcc, glibc's headers define these words away. tcc understands them, and the
 * kernel needs them: without its attribute, a COUNTER or a SETTING would silently be lost. */
#include <sys/cdefs.h>

#undef __attribute__
#undef _Noreturn
#undef _Static_assert
