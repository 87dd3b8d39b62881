import type { Duplex } from "node:stream";
import { forwardPort } from "../../../gateway/kube/dial.ts";
import { exec, type RemoteProcess } from "../../../gateway/kube/exec.ts";
import { WORKER_CONTAINER } from "../../../hooks/kube/names.ts";
import type { Kube } from "../kube.ts";
import { runningPod } from "../pods.ts";

/** All that SSH's channels need of a workload. */
export interface Container {
  /** Runs a script with the image's `sh`. Users' text goes in `args`, never in the script. */
  run(script: string, args: string[], tty?: boolean): Promise<RemoteProcess>;
  /** Connects to a port on its loopback. */
  dial(port: number): Promise<Duplex>;
}

/** Each channel finds the pod anew, so a shared connection outlasts a restart. */
export const containerOfUnit = (kube: Kube, name: string): Container => ({
  run: async (script, args, tty = false) =>
    exec(kube.config, {
      namespace: kube.namespace,
      pod: await runningPod(kube, name),
      container: WORKER_CONTAINER,
      command: ["sh", "-c", script, "sh", ...args],
      tty,
    }),
  dial: async (port) => forwardPort(kube.config, kube.namespace, await runningPod(kube, name), port),
});
