import { isLive } from "../../../hooks/kube/diagnosis.ts";
import { ANNOTATION, LABEL } from "../../../hooks/kube/labels.ts";
import { aPool, aUnit } from "../../fixtures.ts";
import type { Client } from "../../harness/client.ts";
import type { Cluster } from "../../harness/cluster.ts";
import type { Json } from "../../harness/connection.ts";
import { conditionOf } from "../../harness/index.ts";
import type { Behaviour } from "../../harness/kubelets.ts";
import { untilCounts } from "../stock/scene.ts";

/** Short, so that a test can outwait it. */
export const GRANT_TIMEOUT_SECONDS = 10;

export const refusedBy = (policy: string) => new RegExp(`ValidatingAdmissionPolicy 'gpu-runtime-${policy}'`);

/**
 * A tenant's namespace with a pool of one slot, on a node of the same name that has no other GPUs.
 * Units are written by the tenant, and default to the name `work`.
 */
export class Scene {
  tenant!: Client;
  /** Every pod that a unit has had here, as last seen, oldest first. */
  private readonly history = new Map<string, Json>();

  private constructor(
    readonly cluster: Cluster,
    readonly namespace: string,
  ) {}

  static async open(cluster: Cluster, namespace: string, slot: Json = {}): Promise<Scene> {
    const scene = new Scene(cluster, namespace);
    const labels = { "runtime.lokiwager.io/tenant": "true", "pod-security.kubernetes.io/enforce": "baseline" };
    await cluster.namespace(namespace, labels);
    await cluster.watch("Pod", { namespace, labels: LABEL.unit }, (pod) => scene.history.set(pod.metadata.uid, pod));
    await cluster.nodes.add(namespace, { gpus: slot.gpu });
    const nodeSelector = { "kubernetes.io/hostname": namespace };
    await cluster.apply(aPool("stock", { namespace, memory: "8Gi", nodeSelector, ...slot }));
    scene.tenant = await cluster.tenant(namespace);
    return scene;
  }

  ref = (name = "work") => `${this.namespace}/${name}`;

  kubectl = (...args: string[]) => this.cluster.kubectl([...args, "-n", this.namespace], { as: this.tenant });

  create = (kind: string, name: string, body: Json = {}) =>
    this.tenant.create({ kind, metadata: { namespace: this.namespace, name }, ...body });

  apply = (fields: Json = {}, name = "work") =>
    this.tenant.apply(aUnit(name, { namespace: this.namespace, ...fields }));

  edit = (spec: Json) => this.tenant.patch("GPUUnit", this.ref(), { spec });

  restart = () => this.kubectl("annotate", "--overwrite", "gpuunit/work", `${ANNOTATION.restartedAt}=${Date.now()}`);

  /** Makes it a namespace like any other, without Pod Security or the policies for tenants. */
  unlabel = () => this.cluster.patch("Namespace", this.namespace, { metadata: { labels: null } });

  unit = (name?: string) => this.cluster.get("GPUUnit", this.ref(name));

  until = (reason: string, name?: string) => this.cluster.untilReason("GPUUnit", this.ref(name), reason);

  untilSays = (text: string, name?: string) =>
    this.cluster.untilObject("GPUUnit", this.ref(name), (unit) => conditionOf(unit)?.message.includes(text));

  untilPool = (counts: Record<string, number>) => untilCounts(this.cluster, this.ref("stock"), counts);

  /** Has Metacontroller sync the unit several times, so that whatever it was about to do is done. */
  async resync(): Promise<void> {
    for (const turn of [1, 2, 3]) {
      const audit = this.cluster.audit();
      await this.cluster.patch("GPUUnit", this.ref(), {
        metadata: { annotations: { resync: `${Date.now()}.${turn}` } },
      });
      await this.cluster.until(`a sync of ${this.ref()}`, () =>
        audit.calls().some(({ resource, ref }) => resource === "gpuunits" && ref === this.ref()),
      );
    }
  }

  /** Applies the unit, and returns its pod once it is Ready. */
  async start(fields: Json = {}, name = "work"): Promise<Json> {
    await this.apply(fields, name);
    await this.until("UnitReady", name);
    return this.pod(name);
  }

  list = (kind: string, unit = "work") =>
    this.cluster.list(kind, { namespace: this.namespace, labels: { [LABEL.unit]: unit } });

  /** Waits for a running pod of the unit, other than those given. */
  pod(unit = "work", ...earlier: Json[]): Promise<Json> {
    const isNew = (pod: Json) => earlier.every(({ metadata }) => metadata.uid !== pod.metadata.uid);
    return this.cluster.until(`a pod of ${this.ref(unit)}`, async () =>
      (await this.list("Pod", unit)).find((pod) => isLive(pod) && pod.status.phase === "Running" && isNew(pod)),
    );
  }

  podsEver = (unit = "work") => [...this.history.values()].filter((pod) => pod.metadata.labels[LABEL.unit] === unit);

  /** How the pods of `work`, or one of them, behave. Call the result to lift it. */
  pods(behaviour: Behaviour, pod?: Json): () => void {
    const match = { namespace: this.namespace, name: pod?.metadata.name, labels: { [LABEL.unit]: "work" } };
    return this.cluster.kubelets.on(match, behaviour);
  }

  /** Once it is told to stop, the pod stays Terminating until the result is called. */
  holdStop = ({ metadata: { uid } }: Json) =>
    this.cluster.kubelets.on(({ metadata }) => metadata.uid === uid && metadata.deletionTimestamp, { hold: "stop" });
}
