#include "kernel/lib/text.h"
#include "kernel/lib/format.h"
#include "kernel/lib/string.h"

void text_append(struct text *text, const void *bytes, size_t size)
{
    uint32_t from = MAX(text->length, text->window_start);
    uint32_t to = MIN(text->length + size, text->window_start + text->window_size);
    if (from < to)
        memcpy(text->window + (from - text->window_start),
               (const char *)bytes + (from - text->length), to - from);
    text->length += size;
}

void text_print(struct text *text, const char *pattern, ...)
{
    char line[256];
    va_list arguments;
    va_start(arguments, pattern);
    text_append(text, line, format_list(line, sizeof line, pattern, arguments));
    va_end(arguments);
}

void text_append_name(struct text *text, const char *name, const char *special)
{
    for (; *name; name++) {
        if (strchr(special, *name))
            text_print(text, "\\%03o", *name);
        else
            text_append(text, name, 1);
    }
}

bool text_wants_record(struct text *text, uint32_t key)
{
    if (key < text->mark || text->length > text->window_start + text->window_size)
        return false;
    text->mark = key;
    text->mark_length = text->length;
    return true;
}

void text_move_window(struct text *text, uint32_t start, uint32_t size)
{
    if (start == 0 || start < text->mark_length)
        text->mark = text->mark_length = 0;
    text->length = text->mark_length;
    text->window_start = start;
    text->window_size = size;
}
