#!/bin/busybox sh
# The first process of the Linux that pagelab is compared with. It mounts a pagelab disk, and then
# gives the words of each line from the serial port to `run`, a function that /job defines.
# shellcheck shell=dash
/bin/busybox --install -s /bin
mount -t proc proc /proc
mount -t sysfs sys /sys
mount -t devtmpfs dev /dev
stty -echo

for module in /modules/*.ko; do [ ! -e "$module" ] || insmod "$module" || exit; done
until [ -b /dev/sda2 ]; do sleep 0.1; done
mount -t ext2,ext4 -o noatime /dev/sda1 /disk || exit
mount -t devtmpfs dev /disk/dev

# shellcheck source=/dev/null
. /job
while echo "linux is ready" && read -r line; do
    eval "run $line"
done
