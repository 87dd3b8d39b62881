import { steadyUsage } from "../../hooks/index.ts";
import { ANNOTATION, LABEL } from "../../hooks/kube/labels.ts";
import { timeAfter } from "../../hooks/kube/time.ts";
import { clusterWith } from "../fixtures.ts";

export const MINUTE = 60;
export const HOUR = 3600;

/** A cluster with a Prometheus that sees every unit busy, until `rest` names it. */
export function measuredCluster(...objects) {
  const cluster = clusterWith(...objects);
  const start = cluster.now;
  const resting = new Map();
  const readings = () => {
    const pods = cluster.pods((pod) => LABEL.unit in pod.metadata.labels);
    const entries = pods.map(({ metadata: { namespace, name, labels } }) => [
      `${namespace}/${name}`,
      resting.get(labels[LABEL.unit]) ?? { percent: 100 },
    ]);
    return steadyUsage(cluster.now, Object.fromEntries(entries));
  };
  cluster.metacontroller.usage = readings;
  cluster.resync();
  return {
    cluster,
    readings,
    rest: (unit, percent = 0) => resting.set(unit, { percent, idleSince: cluster.now }),
    work: (unit) => resting.delete(unit),
    wake: (unit) => cluster.annotate("GPUUnit", unit, { [ANNOTATION.restartedAt]: cluster.now.toISOString() }),
    /** The timestamp this long after the cluster's start. */
    at: (seconds) => timeAfter(start, seconds),
    reasons: (...units) => units.map((unit) => cluster.unit(unit).reason),
  };
}
