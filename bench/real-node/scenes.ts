import { setTimeout as sleep } from "node:timers/promises";
import { isReady } from "../../hooks/kube/diagnosis.ts";
import { defaultSettings } from "../../hooks/kube/settings.ts";
import { DEFAULT_NAMESPACE, refOf } from "../../test/harness/client.ts";
import type { Json } from "../../test/harness/connection.ts";
import type { Subject } from "../subjects.ts";
import { aPool, aUnit } from "../workload.ts";
import { serveLargeImage } from "./large-image.ts";
import { type Timeline, timelineOf } from "./timeline.ts";

/** Two, because the peer starts an edited unit's new pod beside the old one. */
export const GPUS = 2;
const IMAGE = defaultSettings.busyboxImage;
const MEMORY = "1Gi";

/** It ends at once on SIGTERM, so that no scene measures a grace period. */
function aSleeper(name: string, image = IMAGE, version = "1"): Json {
  const unit = aUnit(name);
  const command = ["sh", "-c", "trap exit TERM; sleep 9999 & wait"];
  const template = { command, envs: [{ name: "VERSION", value: version }] };
  return { ...unit, spec: { ...unit.spec, memory: MEMORY, image, template } };
}

/** The scenes that one subject plays on the real node. Each leaves it empty and quiet. */
export class Stage {
  private count = 0;

  constructor(private readonly subject: Subject) {}

  /** For the subject that has stock: makes the pool, with this image. */
  async stock(image = IMAGE): Promise<void> {
    const pool = aPool(GPUS);
    if (this.subject.name !== "stock") return;
    await this.subject.cluster.apply({ ...pool, spec: { ...pool.spec, memory: MEMORY, image } });
    await this.untilQuiet(0);
  }

  async start(image = IMAGE): Promise<Timeline> {
    const name = this.nextName();
    return this.last(name, () => this.create(aSleeper(name, image)));
  }

  async coldStart(imageFolder: string): Promise<Timeline> {
    const image = await serveLargeImage(this.subject.cluster, imageFolder);
    await this.stock(image);
    return this.start(image);
  }

  async edit(): Promise<Timeline> {
    const name = await this.running();
    const [{ kind, spec, ...object }] = this.subject.objectsFor(aSleeper(name, IMAGE, "2"));
    const template = kind === "Deployment" ? { spec: spec.template.spec } : spec.template;
    return this.last(name, () => this.subject.cluster.patch(kind, refOf(object), { spec: { template } }));
  }

  /** The peer cannot suspend a unit. */
  async resume(): Promise<Timeline | undefined> {
    const { cluster, kind } = this.subject;
    if (this.subject.name === "peer") return undefined;
    const name = await this.running();
    const suspend = (is: boolean): Promise<unknown> =>
      cluster.patch(kind, this.refTo(name), {
        spec: kind === "Deployment" ? { replicas: is ? 0 : 1 } : { suspend: is },
      });
    await suspend(true);
    await this.untilQuiet(0);
    return this.last(name, () => suspend(false));
  }

  /** From the deletion of a unit until the one that waited for its GPU is Ready. */
  async nextInQueue(): Promise<Timeline> {
    const first = await this.running();
    await this.running(GPUS);
    const name = this.nextName();
    await this.create(aSleeper(name));
    // Until the scheduler's first back-off is over.
    await sleep(2000);
    return this.last(name, () => this.subject.cluster.delete(this.subject.kind, this.refTo(first)));
  }

  private nextName(): string {
    return `scene-${++this.count}-x`;
  }

  private refTo(name: string): string {
    return refOf(this.subject.objectsFor(aSleeper(name))[0]);
  }

  private create(unit: Json): Promise<unknown> {
    return this.subject.cluster.create(this.subject.objectsFor(unit)[0]);
  }

  private async running(units = 1): Promise<string> {
    const name = this.nextName();
    await this.create(aSleeper(name));
    await this.untilQuiet(units);
    return name;
  }

  private async last(name: string, act: () => Promise<unknown>): Promise<Timeline> {
    const { cluster, kind } = this.subject;
    const timeline = await timelineOf(this.subject, name, act);
    for (const object of await cluster.list(kind, { namespace: DEFAULT_NAMESPACE })) {
      if (this.subject.name === "stock" && object.status.source !== "Stock")
        throw new Error(`${name} is not from stock.`);
      await cluster.delete(kind, refOf(object));
    }
    await this.untilQuiet(0);
    return timeline;
  }

  private async untilQuiet(units: number): Promise<void> {
    const { cluster, name } = this.subject;
    const isQuiet = async (): Promise<boolean> => {
      const pods = await cluster.list("Pod");
      const pools = name === "stock" ? await cluster.list("GPUStockPool") : [];
      return (
        pods.every(isReady) &&
        pods.filter(({ metadata }) => metadata.namespace === DEFAULT_NAMESPACE).length === units &&
        pools.every(
          ({ metadata, status }) =>
            status.observedGeneration === metadata.generation && status.available === GPUS - units,
        )
      );
    };
    await cluster.until("the node to be quiet", isQuiet, 600);
    // The kubelet lists its containers once a second. A fixed pause would start every scene at the same point of that.
    await sleep(250 + Math.random() * 1000);
  }
}
