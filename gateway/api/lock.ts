import { hasStatus, LostRace, unlessForbidden } from "../errors.ts";
import type { Cluster, Stored } from "../kube/cluster.ts";

const ABANDONED_AFTER_MS = 20_000;

export interface Lock {
  tryTake: () => Promise<boolean>;
  release: () => Promise<void>;
}

/** A lock across gateways: a Lease that exists while one request is at work, made with the caller's own rights. */
export function operationLock(cluster: Cluster, namespace: string, key: string): Lock {
  const metadata = { namespace, name: `gpu-operation-${key}` };
  let held: Stored<"Lease"> | undefined;
  let watched: { uid?: string; since: number } | undefined;

  // Timed by our own clock alone, since a laptop's may be far from the cluster's.
  async function clearIfAbandoned(): Promise<void> {
    const lease = await cluster.get("Lease", namespace, metadata.name);
    if (!lease) return;
    const { uid } = lease.metadata;
    if (!watched || watched.uid !== uid) watched = { uid, since: performance.now() };
    if (performance.now() - watched.since < ABANDONED_AFTER_MS) return;
    await cluster.remove(lease).catch((error: unknown) => {
      if (!hasStatus(error, 404, 409)) throw error;
    });
  }

  async function take(): Promise<boolean> {
    try {
      held = await cluster.create({ apiVersion: "coordination.k8s.io/v1", kind: "Lease", metadata, spec: {} });
      return true;
    } catch (error) {
      if (!(error instanceof LostRace)) throw error;
      await clearIfAbandoned();
      return false;
    }
  }

  return {
    // A role without Leases goes on unlocked: objects' names and versions still settle every other race.
    tryTake: async () => (await unlessForbidden(take())) ?? true,
    // The write has its own answer, and the next taker clears a Lease that stays.
    release: async () => held && cluster.remove(held).catch(() => {}),
  };
}
