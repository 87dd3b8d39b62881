import { type Client, refOf } from "./client.ts";
import { ignoring, type Json } from "./connection.ts";
import { type PodState, podStatus, type Trouble } from "./pod-status.ts";
import { Reconciler } from "./reconciler.ts";
import type { Watch } from "./watch.ts";

export const REAL_NODE = "real-node";

export interface Behaviour extends Trouble {
  startMs?: number;
  stopMs?: number;
  /** `start`: stays ContainerCreating. `stop`: stays Terminating. `finish`: a Job's pod keeps running. */
  hold?: "start" | "stop" | "finish";
  /** `Failed` ends the pod with `exitCode` and `message`, as a failing Job does. `Evicted` is for a full disk. */
  fail?: "ImagePull" | "CrashLoop" | "OutOfMemory" | "Admission" | "NotReady" | "Failed" | "Evicted";
  /** Told to stop, it exits with 0, as a program that handles SIGTERM does. */
  stopsCleanly?: boolean;
}

/** All that is given must match. `name` is a prefix, and `image` is that of any container. */
export type PodMatch =
  | { name?: string; namespace?: string; image?: string; node?: string; labels?: Record<string, string> }
  | ((pod: Json) => boolean);

interface Life {
  address: string;
  boundAt: number;
  deletedAt?: number;
  started?: boolean;
  shown?: string;
}

function matches(pod: Json, match: PodMatch): boolean {
  if (typeof match === "function") return match(pod);
  const { name = "", namespace, image, node, labels = {} } = match;
  return (
    pod.metadata.name.startsWith(name) &&
    (!namespace || pod.metadata.namespace === namespace) &&
    (!node || pod.spec.nodeName === node) &&
    (!image || [...pod.spec.containers, ...(pod.spec.initContainers ?? [])].some((each) => each.image === image)) &&
    Object.entries(labels).every(([key, value]) => pod.metadata.labels?.[key] === value)
  );
}

const hasEnded = (pod: Json): boolean => ["Succeeded", "Failed"].includes(pod.status.phase);

/** Answers for the pods of simulated nodes. By default a pod is Ready at once, and a Job's pod succeeds. */
export class Kubelets {
  private rules: { match: PodMatch; behaviour: Behaviour }[] = [];
  private readonly lives = new Map<string, Life>();
  private readonly queue = new Reconciler((uid) => this.tend(uid));
  private pods?: Watch;
  private addresses = 0;

  constructor(private readonly client: Client) {}

  /** Gives matching pods, present and future, a behaviour. Later rules win. Call the result to lift the rule. */
  on(match: PodMatch, behaviour: Behaviour): () => void {
    const rule = { match, behaviour };
    this.setRules([...this.rules, rule]);
    return () => this.setRules(this.rules.filter((other) => other !== rule));
  }

  reset(): void {
    this.setRules([]);
  }

  async start(): Promise<void> {
    const fields = `spec.nodeName!=,spec.nodeName!=${REAL_NODE}`;
    this.pods = await this.client.watch("Pod", { fields }, (pod, type) => {
      if (type === "DELETED") this.lives.delete(pod.metadata.uid);
      else this.queue.now(pod.metadata.uid);
    });
  }

  stop(): void {
    this.queue.stop();
  }

  private setRules(rules: Kubelets["rules"]): void {
    this.rules = rules;
    for (const uid of this.lives.keys()) this.queue.now(uid);
  }

  private lifeOf(uid: string): Life {
    // Loopback addresses could not be endpoints, so these come from a range that is reserved for tests.
    const next = (): string => `198.18.${(++this.addresses >> 8) & 255}.${this.addresses & 255}`;
    const life = this.lives.get(uid) ?? { address: next(), boundAt: Date.now() };
    this.lives.set(uid, life);
    return life;
  }

  /** Whether that time has come. If not, the pod is looked at again then. */
  private isDue(time: number, uid: string): boolean {
    if (Date.now() < time) this.queue.after(time - Date.now(), uid);
    return Date.now() >= time;
  }

  private async tend(uid: string): Promise<void> {
    const pod = this.pods?.withUid(uid);
    if (!pod) return;
    const life = this.lifeOf(uid);
    const rules = this.rules.filter((rule) => matches(pod, rule.match));
    const behaviour: Behaviour = Object.assign({}, ...rules.map((rule) => rule.behaviour));
    if (pod.metadata.deletionTimestamp) await this.terminate(pod, life, behaviour);
    else if (!hasEnded(pod)) await this.show(pod, life, this.stateOf(pod, life, behaviour), behaviour);
  }

  private stateOf(pod: Json, life: Life, { fail, hold, startMs = 0 }: Behaviour): PodState {
    const { uid, ownerReferences = [] } = pod.metadata;
    const deadline = pod.spec.activeDeadlineSeconds;
    if (deadline && this.isDue(life.boundAt + deadline * 1000, uid)) return "Deadline";
    if (!life.started) {
      if (fail === "Admission" || fail === "ImagePull") return fail;
      if (hold === "start" || !this.isDue(life.boundAt + startMs, uid)) return "Creating";
      life.started = true;
    }
    if (fail && fail !== "Admission" && fail !== "ImagePull") return fail;
    const isJob = ownerReferences.some((owner: Json) => owner.kind === "Job");
    return isJob && hold !== "finish" ? "Succeeded" : "Running";
  }

  private async terminate(pod: Json, life: Life, { hold, stopMs = 0, stopsCleanly }: Behaviour): Promise<void> {
    const { uid, deletionGracePeriodSeconds } = pod.metadata;
    life.deletedAt ??= Date.now();
    if (!hasEnded(pod)) {
      const preStopMs = 1000 * (pod.spec.containers[0].lifecycle?.preStop?.sleep?.seconds ?? 0);
      if (hold === "stop" || !this.isDue(life.deletedAt + stopMs + preStopMs, uid)) return;
      // A kubelet reports the pod's end before it removes the object.
      await this.show(pod, life, stopsCleanly && life.started ? "Succeeded" : "Stopped", {});
    } else if (deletionGracePeriodSeconds !== 0) {
      await this.client
        .delete("Pod", refOf(pod), { gracePeriodSeconds: 0, preconditions: { uid } })
        .catch(ignoring(409));
    }
  }

  private async show(pod: Json, life: Life, state: PodState, trouble: Trouble): Promise<void> {
    const shown = JSON.stringify([state, trouble.container, trouble.message, trouble.exitCode]);
    if (life.shown === shown) return;
    const patch = { metadata: { uid: pod.metadata.uid }, status: podStatus(pod, state, trouble, life.address) };
    await this.client.patch("Pod", refOf(pod), patch, { subresource: "status" }).catch(ignoring(404));
    life.shown = shown;
  }
}
