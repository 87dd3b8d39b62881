#!/bin/sh
# boot.sh KUBELET [FLAG...]: process 1 of the real node. When it ends, the kernel ends every container.
set -eu

# The kubelet and containerd keep state at fixed paths, and pass mounts to each other.
mount --make-rshared /
for folder in /run /var/lib/cni /var/lib/kubelet /var/log; do
  mkdir -p $folder
  mount -t tmpfs tmpfs $folder
done

# The kubelet writes these settings of the whole machine unless it reads its own values there.
pretend() {
  echo "$2" >"/run/${1##*/}"
  mount --bind "/run/${1##*/}" "/proc/sys/$1"
}
pretend vm/overcommit_memory 1
pretend vm/panic_on_oom 0
pretend kernel/panic 10
pretend kernel/panic_on_oops 1
pretend kernel/keys/root_maxkeys 1000000
pretend kernel/keys/root_maxbytes 25000000

containerd --config containerd.toml >containerd.log 2>&1 &
until [ -S containerd.sock ]; do sleep 0.1; done
"$@" &
wait $!
