#!/bin/busybox sh
# What a job is for the Linux that `pagelab bench` compares with: run FRAMES SECONDS PROGRAM ARG...
# shellcheck shell=dash
mount -t cgroup2 none /sys/fs/cgroup
echo +memory >/sys/fs/cgroup/cgroup.subtree_control
swapon /dev/sda2 || exit

group=/sys/fs/cgroup/job

# Requests, pages read and pages written so far (Documentation/block/stat.rst).
traffic() {
    awk '{ printf "%d %d %d\n", $1 + $5, $3 / 8, $7 / 8 }' /sys/block/sda/stat
}

# Each job starts with nothing cached, as it does on a freshly booted pagelab.
run() {
    rm -rf /disk/tmp/*
    sync
    echo 3 >/proc/sys/vm/drop_caches
    mkdir $group
    echo $(($1 * 4096)) >$group/memory.max
    seconds=$2
    shift 2
    echo "before $(traffic)"
    timeout -s KILL "$seconds" sh -c "echo 0 >$group/cgroup.procs && exec chroot /disk \"\$@\"" \
        job "$@" </dev/null
    echo "status $?"
    echo 1 >$group/cgroup.kill
    until rmdir $group 2>/dev/null; do sleep 0.1; done
    sync
    echo "after $(traffic)"
    [ ! -e /disk/tmp/output ] || echo "digest $(md5sum </disk/tmp/output)"
}
