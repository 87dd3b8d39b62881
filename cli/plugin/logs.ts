import { once } from "node:events";
import { pipeline } from "node:stream/promises";
import { setTimeout as sleep } from "node:timers/promises";
import { hasStatus } from "../../gateway/errors.ts";
import { readJson, readStream } from "../../gateway/kube/read.ts";
import { WORKER_CONTAINER } from "../../hooks/kube/names.ts";
import type { Pod } from "../../hooks/kube/objects.ts";
import { explain } from "./errors.ts";
import type { KubeFlags } from "./flags.ts";
import { connect, type Kube } from "./kube.ts";
import { LogCursor } from "./log-cursor.ts";
import { Outage } from "./outage.ts";
import { say } from "./output.ts";
import { containerOf, getUnit, podsOf } from "./pods.ts";
import { messageOf } from "./status.ts";

const RETRY_PAUSE_MS = 1000;

interface LogFlags extends KubeFlags {
  follow?: boolean;
  previous?: boolean;
  tail?: number;
  container?: string;
}

export async function logs(name: string, flags: LogFlags): Promise<void> {
  const kube = connect(flags);
  const { container = WORKER_CONTAINER, previous, tail: tailLines } = flags;
  const unit = await getUnit(kube, name);
  const pods = await podsOf(kube, unit);
  const pod = pods.findLast((each) => hasLogs(each, container)) ?? (flags.container ? pods.at(-1) : undefined);
  if (!pod) throw new Error(`Unit ${name} has no logs, as no container of it has started. ${messageOf(unit)}`);
  if (flags.follow) return followLogs(kube, pod, container, tailLines);
  const stream = await readStream(kube.config, `${pathOf(pod)}/log`, { container, previous, tailLines });
  await pipeline(stream, process.stdout, { end: false });
}

export function hasLogs(pod: Pod, container?: string): boolean {
  const { state, lastState } = containerOf(pod, container) ?? {};
  return Boolean(state?.running ?? state?.terminated ?? lastState?.terminated);
}

const pathOf = ({ metadata }: Pod): string => `/api/v1/namespaces/${metadata.namespace}/pods/${metadata.name}`;

/** Prints a container's logs until it ends. Proxies cut long streams, so a cut one goes on where it was. */
export async function followLogs(kube: Kube, pod: Pod, container = WORKER_CONTAINER, tail?: number): Promise<void> {
  const cursor = new LogCursor();
  const { containerID } = containerOf(pod, container) ?? {};
  const outage = new Outage();
  let current = pod;
  let hasBegun = false;
  let complaint: string | undefined;
  for (;;) {
    try {
      const status = containerOf(current, container);
      if (status?.containerID !== containerID) return;
      // A container that ended while the stream was cut has more to read, so the last read begins after its end.
      const follow = Boolean(status?.state?.running);
      const sinceTime = cursor.resume();
      const query = { container, follow, timestamps: true, sinceTime, tailLines: sinceTime ? undefined : tail };
      const stream = await readStream(kube.config, `${pathOf(pod)}/log`, query);
      hasBegun = true;
      stream.once("close", () => outage.mayBegin());
      for await (const chunk of stream.setTimeout(0)) {
        if (!process.stdout.write(cursor.take(chunk))) await once(process.stdout, "drain");
      }
      if (!follow) return void process.stdout.write(cursor.rest());
    } catch (error) {
      const hasGone = hasStatus(error, 404) || (hasStatus(error, 400) && hasBegun);
      if (hasGone) return;
      if (!outage.explains(error) && hasStatus(error, 400, 401, 403)) throw error;
      if (explain(error) !== complaint) say(`The logs were cut off, and will go on. ${explain(error)}`);
      complaint = explain(error);
    }
    await sleep(RETRY_PAUSE_MS);
    current = await readJson<Pod>(kube.config, pathOf(pod)).catch(() => current);
  }
}
