import { randomBytes, randomUUID } from "node:crypto";
import { packagePath } from "../cli/package-path.ts";
import { defaultSettings } from "../hooks/kube/settings.ts";
import { unitHooks } from "../hooks/unit/sync.ts";
import { Cluster, type ClusterOptions } from "../test/harness/cluster.ts";
import type { Json } from "../test/harness/connection.ts";
import type { Daemon } from "../test/harness/process.ts";
import { peerDefinitions, startPeer } from "./peer.ts";

export const SUBJECTS = ["floor", "peer", "demand", "stock"] as const;
export type SubjectName = (typeof SUBJECTS)[number];

/** One way to turn a unit's manifest into a running pod, on a cluster of its own. */
export interface Subject {
  name: SubjectName;
  cluster: Cluster;
  /** Metacontroller, or the peer. */
  controller?: Daemon;
  hooks?: Daemon;
  /** The kind that reports readiness. */
  kind: string;
  isReady: (object: Json) => boolean;
  /** What to create for a unit. */
  objectsFor: (unit: Json) => Json[];
}

export interface SubjectOptions extends ClusterOptions {
  peerCrds?: string;
}

const AS_A_UNIT = {
  kind: "GPUUnit",
  isReady: (unit: Json): boolean => unit.status?.phase === "Ready",
  objectsFor: (unit: Json): Json[] => [unit],
};

/** The Deployment and the Service that the hooks render for a unit on demand. */
function childrenOf(unit: Json): Json[] {
  const parent = { ...unit, metadata: { ...unit.metadata, uid: randomUUID(), generation: 1 } };
  const context = { now: new Date(), settings: defaultSettings, randomBytes };
  const { children } = unitHooks.sync({ parent, children: {}, related: {} }, context);
  if (!children.some(({ kind }) => kind === "Deployment")) throw new Error("The hooks rendered no Deployment.");
  return children.map((child) => ({ ...child, metadata: { ...child.metadata, namespace: unit.metadata.namespace } }));
}

export async function startSubject(name: SubjectName, { peerCrds = "", ...options }: SubjectOptions): Promise<Subject> {
  if (name === "floor") {
    const cluster = await new Cluster({ ...options, install: "none" }).start();
    const isReady = (deployment: Json): boolean => deployment.status.availableReplicas === 1;
    return { name, cluster, kind: "Deployment", isReady, objectsFor: childrenOf };
  }
  if (name === "peer") {
    const prepare = (cluster: Cluster): Promise<unknown> => cluster.apply(peerDefinitions(peerCrds));
    const cluster = await new Cluster({ ...options, install: "none", prepare }).start();
    return { name, cluster, controller: await startPeer(cluster), ...AS_A_UNIT };
  }
  // The bundle that the default install runs.
  const hooksCommand = [process.execPath, packagePath("manifests/hooks/start.mjs")];
  const cluster = await new Cluster({ ...options, hooksCommand: options.hooksCommand ?? hooksCommand }).start();
  return { name, cluster, controller: cluster.metacontroller, hooks: cluster.hooks, ...AS_A_UNIT };
}

/** Every subject once in each run. Each run starts with another, so that a drift of the machine favours none. */
export function* inTurns({ subjects, runs }: { subjects: SubjectName[]; runs: number }): Generator<SubjectName> {
  for (let run = 0; run < runs; run++) {
    console.error(`Run ${run + 1} of ${runs}`);
    const first = run % subjects.length;
    yield* [...subjects.slice(first), ...subjects.slice(0, first)];
  }
}
