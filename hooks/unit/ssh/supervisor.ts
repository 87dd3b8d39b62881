import type { Container, Volume, VolumeMount } from "../../kube/objects.ts";
import { SIDECAR_ROOT } from "./names.ts";

export const RUN_DIRECTORY = `${SIDECAR_ROOT}/run`;

/** The private copy of the secret that a sidecar's program reads. It is empty while the secret is missing. */
export const SECRET_COPY = `${RUN_DIRECTORY}/secret`;

/**
 * Shell functions. `supervise COMMAND...` starts the command again whenever it ends or the file
 * $SECRET_FILE changes. The kubelet must not be the one to do that: a pod leaves its Service while
 * any of its sidecars is down.
 */
export const SUPERVISOR = `trap 'exit 0' TERM
secret() { cat "$SECRET_FILE" 2>/dev/null; }
copy_secret() { (umask 077; secret >${SECRET_COPY}); }
supervise() {
  while :; do
    copy_secret
    "$@" &
    child=$!
    while kill -0 $child 2>/dev/null && [ "$(secret)" = "$(cat ${SECRET_COPY})" ]; do sleep 3; done
    kill $child 2>/dev/null
    wait $child
  done
}`;

/** In memory, so that no secret reaches the node's disk. */
export const runVolume = (name: string): Volume => ({ name, emptyDir: { medium: "Memory", sizeLimit: "1Mi" } });

export const runMount = (name: string): VolumeMount => ({ name, mountPath: RUN_DIRECTORY });

export type Sidecar = { container: Container; volumes: Volume[] };
