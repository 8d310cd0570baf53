#!/bin/busybox sh
# What a job is for the Linux of tests/support/linux_guest.py. The second partition is a mailbox: it brings
# an archive with the files and /job/script, and takes back one with /job and the working folder.
# shellcheck shell=dash
mount -t proc proc /disk/proc
mkdir /disk/dev/shm
mount -t tmpfs shm /disk/dev/shm
ln -s /proc/self/fd /disk/dev/fd
echo 1 >/proc/sys/vm/overcommit_memory # the tests map more than this machine has
chroot /disk /bin/busybox --install -s /bin

# run FOLDER BYTES. tar would read on to the partition's end.
run() {
    head -c "$2" /dev/sda2 | tar -x -C /disk &&
        chroot /disk sh /job/script &&
        tar -cf /dev/sda2 -C /disk job ".$1" &&
        sync && echo "job done"
    rm -rf /disk/job "/disk${1:?}"
}
