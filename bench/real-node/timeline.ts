import { isReady, isTerminating } from "../../hooks/kube/diagnosis.ts";
import { LABEL } from "../../hooks/kube/labels.ts";
import type { Json } from "../../test/harness/connection.ts";
import type { EventType } from "../../test/harness/watch.ts";
import type { Subject } from "../subjects.ts";

/** The milliseconds after which each step was first seen. */
export type Timeline = Map<string, number>;

export const READY = "Ready";
const POD_READY = "Pod is Ready";

function podStep(pod: Json, type: EventType, isNewPod: boolean): string | undefined {
  const { labels = {} } = pod.metadata;
  if (labels[LABEL.guard]) return type === "DELETED" ? "Guard is gone" : "Guard is created";
  if (labels[LABEL.pool] && type === "DELETED") return "Placeholder is gone";
  if (labels[LABEL.pool]) return isTerminating(pod) ? "Placeholder is told to stop" : undefined;
  if (!isNewPod) return type === "DELETED" ? "Old pod is gone" : undefined;
  if (isReady(pod)) return POD_READY;
  if (pod.spec.nodeName) return "Pod is scheduled";
  return pod.status.conditions ? "Pod fails to schedule" : "Pod is created";
}

const configMapStep = ({ metadata }: Json): string | undefined =>
  ({ claim: "Claim is created", grant: "Grant is created" })[metadata.labels[LABEL.contents] as string];

/** Does something, and follows it through watches until the unit is Ready with a pod that was not Ready before. */
export async function timelineOf(subject: Subject, unit: string, act: () => Promise<unknown>): Promise<Timeline> {
  const { cluster, kind } = subject;
  const oldPods = new Set((await cluster.list("Pod")).filter(isReady).map(({ metadata }) => metadata.uid));
  const timeline: Timeline = new Map();
  let started: number | undefined;
  let saysReady = false;
  const note = (step: string | undefined): void => {
    if (started === undefined) return;
    if (step && !timeline.has(step)) timeline.set(step, performance.now() - started);
    if (saysReady && timeline.has(POD_READY) && !timeline.has(READY)) timeline.set(READY, performance.now() - started);
  };
  const isOfUnit = ({ metadata }: Json): boolean => metadata.name.includes(unit);
  const watches = await Promise.all([
    cluster.watch("Pod", {}, (pod, type) => note(podStep(pod, type, isOfUnit(pod) && !oldPods.has(pod.metadata.uid)))),
    cluster.watch("ConfigMap", { labels: LABEL.contents }, (map, type) => type === "ADDED" && note(configMapStep(map))),
    cluster.watch(kind, {}, (object) => {
      if (!isOfUnit(object)) return;
      saysReady = subject.isReady(object) && object.status.observedGeneration === object.metadata.generation;
      note(undefined);
    }),
  ]);
  started = performance.now();
  await act();
  await cluster.until(`${unit} to be Ready`, () => timeline.has(READY), 600);
  for (const watch of watches) watch.stop();
  return timeline;
}
