import { DEFAULT_NAMESPACE } from "../test/harness/client.ts";
import type { Json } from "../test/harness/connection.ts";
import type { Reading } from "./meter.ts";
import { profiler } from "./profile.ts";
import { burst, churn, fillPool, oneAtATime, rest, stopwatch } from "./scenes.ts";
import { type SubjectName, startSubject } from "./subjects.ts";
import { aUnit, times } from "./workload.ts";

export const SCENES = ["one", "fill", "burst", "rest", "churn"] as const;
export type Scene = (typeof SCENES)[number];

export interface TrialOptions {
  scenes: Scene[];
  namespaces: number;
  port: boolean;
  restSeconds: number;
  peerCrds?: string;
  profile?: string;
}

export interface Result extends Reading {
  subject: SubjectName;
  scene: Scene;
  size: number;
}

const GPUS_A_NODE = 8;
const WARM_UP_UNITS = 3;
const SINGLE_UNITS = 11;

/** Plays the scenes of one size for one subject, on a new cluster. Size 1 is the scene `one`. */
export async function trial(
  name: SubjectName,
  size: number,
  options: TrialOptions,
  record: (result: Result) => void,
): Promise<void> {
  const isOurs = name === "demand" || name === "stock";
  const profile = isOurs && options.profile ? await profiler(options.profile, `${name}-${size}`) : undefined;
  const nodes = Object.fromEntries(
    times(Math.ceil(size / GPUS_A_NODE), (index) => [`node-${index}`, { gpus: GPUS_A_NODE }]),
  );
  const subject = await startSubject(name, { nodes, peerCrds: options.peerCrds, ...profile?.options });
  const play = async (scene: Scene, work: () => Promise<Reading>): Promise<void> => {
    const reading = await (profile ? profile.during(scene, work) : work());
    if (options.scenes.includes(scene)) record({ subject: name, scene, size, ...reading });
  };
  const units = (prefix: string, count: number, namespaces = [DEFAULT_NAMESPACE]): Json[] =>
    times(count, (index) => aUnit(`${prefix}-${index}`, namespaces[index % namespaces.length], options.port));

  try {
    const race = await stopwatch(subject);
    // Every process fills some caches on first use.
    await oneAtATime({ ...subject, name: "demand" }, race, units("warm-up", WARM_UP_UNITS));
    if (name === "stock") await (size > 1 ? play("fill", () => fillPool(subject, size)) : fillPool(subject, 1));
    if (size === 1) await play("one", () => oneAtATime(subject, race, units("single", SINGLE_UNITS)));
    else if (options.scenes.some((scene) => ["burst", "rest", "churn"].includes(scene))) {
      const namespaces = await Promise.all(
        times(options.namespaces, (index) => subject.cluster.namespace(`team-${index}`)),
      );
      await play("burst", () => burst(subject, race, units("burst", size, namespaces)));
      if (subject.controller && options.scenes.includes("rest"))
        await play("rest", () => rest(subject, options.restSeconds));
      if (subject.controller && options.scenes.includes("churn")) await play("churn", () => churn(subject));
    }
    await subject.hooks?.stop();
  } finally {
    await subject.cluster.stop();
  }
}
