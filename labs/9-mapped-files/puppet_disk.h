/* A system call by which the checks work the disk by hand, for one file. A race then happens in the
 * same order on every run, however fast the host is. */
#pragma once

enum { SYS_PUPPET_DISK = 223 /* which Linux leaves unused */ };

enum puppet_request {
    PUPPET_WATCH, /* the file with this descriptor; all the rest are about that file */
    PUPPET_READS, /* gives how many pages have been read since the last time of asking */
    PUPPET_WRITES,
    PUPPET_FAIL,           /* 1 or 0: whether transfers fail, and holes can get no block */
    PUPPET_HOLD_TRANSFERS, /* they do not end */
    PUPPET_HOLD_INODE,     /* other processes sleep if they look up a block, or stamp the file */
    PUPPET_SETTLE,         /* returns when every other process is asleep, and will stay so */
    PUPPET_RELEASE,        /* ends both holds, and evicts idle pages before anybody wakes */
    PUPPET_STARVE,         /* reads this address with no memory to be had; 1 if the fault says so */
};
