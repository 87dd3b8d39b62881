import { VOLUME_GROUP } from "../../kube/security.ts";

// Both scripts are constant text: the directories come as arguments. Not every busybox has `sync -f`.

/**
 * `sh -c SHARE_SCRIPT share VOLUME`. The kubelet gave the volume to the group while it was empty, and never
 * looks again, so what the prepare wrote would stay closed to other users. Some file systems have no owners to
 * change, which is no reason to throw the data away.
 */
export const SHARE_SCRIPT = `chgrp -hR ${VOLUME_GROUP} "$1"
chmod -R g+rwX "$1"
find "$1" -type d -exec chmod g+s {} +
sync -f "$1" 2>/dev/null || sync`;

/**
 * `sh -c COPY_SCRIPT copy SOURCE VOLUME`. Files gather in a directory of our own, so that a new attempt can clear
 * what a failed one left without touching anything else. The volume's root is left as the kubelet wants to find it,
 * or the first unit's mount would change every mode.
 */
export const COPY_SCRIPT = `set -eu
stage="$2/.gpu-runtime-copy"
rm -rf "$stage"
mkdir "$stage"
find "$1" -mindepth 1 -maxdepth 1 ! -name lost+found ! -name .gpu-runtime-copy -exec cp -a -t "$stage" {} +
for entry in "$stage"/* "$stage"/.[!.]* "$stage"/..?*; do
  [ -e "$entry" ] || [ -L "$entry" ] || continue
  rm -rf "$2/\${entry##*/}"
  mv "$entry" "$2/"
done
rmdir "$stage"
chgrp ${VOLUME_GROUP} "$2" && chmod g+rwxs "$2" || true
sync -f "$2" 2>/dev/null || sync`;
