/* A prefetcher can name the page after Z, which is shown as a number. */
#include "tools/sim/page_string.h"

#include <inttypes.h>
#include <stdio.h>

const char *page_label(unsigned style, uint64_t number)
{
    static char label[48];
    char *page = label;
    if (style & LABEL_WITH_SPACE) {
        page += sprintf(label, "%" PRIu64 ":", number >> SPACE_SHIFT);
        number &= (UINT64_C(1) << SPACE_SHIFT) - 1;
        style -= LABEL_WITH_SPACE;
    }
    if (style == LABEL_LETTER && number <= 'Z' - 'A')
        sprintf(page, "%c", 'A' + (int)number);
    else if (style == LABEL_RECORDED)
        sprintf(page, "%" PRIx64, number);
    else
        sprintf(page, style == LABEL_HEX ? "0x%" PRIx64 : "%" PRIu64, number);
    return label;
}
