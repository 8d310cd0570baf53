/* usage: quotas FRAMES MINIMUM WEIGHT... Prints the quota that the kernel gives each weight. */
#include "mm/thrashing/quota.h"

#include <stdio.h>
#include <stdlib.h>

int main(int argc, char **argv)
{
    struct list all = LIST_INIT(all);
    struct claim claims[argc];
    for (int index = 3; index < argc; index++) {
        claims[index].weight = strtoul(argv[index], NULL, 10);
        list_push_back(&all, &claims[index].link);
    }
    quota_divide(&all, strtoul(argv[1], NULL, 10), strtoul(argv[2], NULL, 10));
    list_for_each (claim, &all, struct claim, link)
        printf("%u\n", claim->quota);
    return 0;
}
