/* Nothing is tidied on failure, since the process ends. */
#include "tools/sim/support.h"

#include <stdarg.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void fail(int status, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    fputs("pagelab: ", stderr);
    vfprintf(stderr, format, arguments);
    fputc('\n', stderr);
    va_end(arguments);
    exit(status);
}

static void *checked(void *memory, size_t count, size_t size)
{
    if (!memory)
        fail(EXIT_FAILED, "out of memory: %zu MiB more were needed", count * size >> 20);
    return memory;
}

void *allocate(size_t count, size_t size)
{
    return checked(calloc(MAX(count, 1), MAX(size, 1)), count, size);
}

void *reallocate(void *memory, size_t count, size_t size)
{
    return checked(reallocarray(memory, count, size), count, size);
}

const char *value_in(const char *argument, const char *key)
{
    size_t length = strlen(key);
    bool has_key = strncmp(argument, key, length) == 0 && argument[length] == '=';
    return has_key ? argument + length + 1 : NULL;
}
