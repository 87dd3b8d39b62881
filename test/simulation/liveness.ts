import { address } from "../../hooks/grants/config-map.ts";
import { isFinished, isReady, isTerminating } from "../../hooks/kube/diagnosis.ts";
import { ANNOTATION, LABEL, ROUTE } from "../../hooks/kube/labels.ts";
import type { Pod } from "../../hooks/kube/objects.ts";
import type { Parent } from "../../hooks/kube/protocol.ts";
import { conditionOf } from "../../hooks/kube/status.ts";
import { keyFor, keyOf, type Stored } from "../../simulator/api/kinds.ts";
import { claimKeysOf, homeOf } from "../../simulator/kubernetes/volumes.ts";
import { livingParentOf, occupies, Violation } from "./safety.ts";
import { isGuard, isUnitPod, STOCK, type World } from "./world.ts";

// Whether a unit can be served is worked out from nodes, pods and volumes, not from what its status claims.

const reasonOf = (parent: Parent) => conditionOf(parent, "Ready")?.reason;
const saysReady = (parent: Parent): boolean => conditionOf(parent, "Ready")?.status === "True";
const telling = (parent: Parent): string =>
  `${keyOf(parent)} says ${reasonOf(parent)}: ${conditionOf(parent, "Ready")?.message}`;
const mountKeys = ({ metadata, spec }: Parent): string[] =>
  spec.storageMounts.map(({ name }) => keyFor(metadata.namespace, name));
const wantsGpu = (pod: Pod): boolean => pod.spec?.containers[0]?.resources?.limits?.["nvidia.com/gpu"] !== undefined;

/** The first thing that is not as it should be in a cluster at rest. */
export function unfinishedBusiness(world: World): Violation | undefined {
  const { api } = world;
  const pods = api.list("Pod");
  const units = api.list("GPUUnit");
  const openNodes = api
    .list("Node")
    .filter(({ spec }) => !spec?.unschedulable)
    .map(({ metadata }) => metadata.name);
  const freeNodes = openNodes.filter(
    (node) =>
      pods.filter((pod) => occupies(pod) && wantsGpu(pod) && pod.spec?.nodeName === node).length < world.gpusPerNode,
  );
  // Whether a guard has a right to be there is checked on its own.
  const isGuarded = (node: string): boolean => pods.some((pod) => isGuard(pod) && pod.spec?.nodeName === node);
  const podOf = (unit: Parent) =>
    pods.find(
      (pod) => isUnitPod(pod) && isReady(pod) && pod.metadata.annotations?.[ANNOTATION.unitUid] === unit.metadata.uid,
    );
  // Whether a run or a limit may end a unit is checked as it happens.
  const hasEnded = (unit: Parent): boolean => ["Completed", "RunFailed"].includes(reasonOf(unit));
  const isStopped = (unit: Parent): boolean =>
    unit.spec.suspend ||
    Date.parse(unit.spec.expiresAt) <= api.now ||
    hasEnded(unit) ||
    ["Idle", "Expired"].includes(reasonOf(unit));
  const homesOf = (keys: string[]): string[] =>
    keys.flatMap((key) => api.get("PersistentVolumeClaim", key) ?? []).flatMap((claim) => homeOf(api, claim) ?? []);
  const reaches = (keys: string[], node: string | undefined): boolean =>
    openNodes.includes(node ?? "") && homesOf(keys).every((home) => home === node);
  const grants = api
    .list("ConfigMap")
    .flatMap((configMap) => (configMap.data?.grant ? [{ configMap, ...JSON.parse(configMap.data.grant) }] : []));
  const placeholdersOf = (pool: Parent): Pod[] =>
    pods.filter(
      (pod) =>
        pod.metadata.labels?.[LABEL.pool] &&
        pod.metadata.labels[ROUTE.pool] === address.pool(pool.metadata) &&
        isReady(pod),
    );
  const offering = (namespace: string, specName: string) =>
    api
      .list("GPUStockPool")
      .find(
        (pool) =>
          pool.metadata.namespace === namespace &&
          pool.spec.specName === specName &&
          reasonOf(pool) !== "SpecNameTaken",
      );

  const takenOf = (pool: Parent, but?: Parent): number =>
    grants.filter(
      (grant) =>
        grant.pool &&
        keyFor(grant.pool.namespace, grant.pool.name) === keyOf(pool) &&
        grant.unit.uid !== but?.metadata.uid,
    ).length;

  const isBroken = (key: string): boolean => {
    const claim = api.get("PersistentVolumeClaim", key);
    return !claim || isTerminating(claim) || claim.status?.phase === "Lost";
  };

  /** Why the unit cannot run its spec. */
  function obstacleTo(unit: Parent): string | undefined {
    const mounts = mountKeys(unit);
    if (mounts.some((key) => isBroken(key) || !saysReady(api.get("GPUStorage", key) ?? unit))) return "storage";
    const othersHold = (key: string): boolean =>
      grants.some((grant) => grant.exclusive && `a/${grant.storage}` === key && grant.unit.uid !== unit.metadata.uid);
    if (mounts.some(othersHold)) return "storage in use";
    const own = podOf(unit);
    if (own && reaches(mounts, own.spec?.nodeName)) return undefined;
    const gpus = pods.filter((pod) => pod.metadata.namespace === "a" && wantsGpu(pod) && !isFinished(pod)).length;
    const quota =
      unit.metadata.namespace === "a" && api.get("ResourceQuota", "a/gpus")?.spec?.hard?.["requests.nvidia.com/gpu"];
    if (quota && gpus >= Number(quota)) return "quota";
    if (unit.status?.source === "OnDemand")
      return freeNodes.some((node) => reaches(mounts, node) && !isGuarded(node)) ? undefined : "capacity";
    const pool = offering(unit.metadata.namespace, unit.spec.specName) ?? offering(STOCK, unit.spec.specName);
    if (!pool) return unit.spec.gpu && unit.status?.source !== "Stock" ? undefined : "no pool";
    const isWarm = placeholdersOf(pool).some((pod) => reaches(mounts, pod.spec?.nodeName));
    const canMove = takenOf(pool, unit) < pool.spec.replicas && freeNodes.some((node) => reaches(mounts, node));
    return isWarm || canMove ? undefined : "capacity";
  }

  /** A unit may hold a storage while it waits for a later one or for a GPU, but waits must not form a cycle. */
  function waitsForItself(unit: Parent, seen: Parent[] = []): boolean {
    if (seen.includes(unit)) return unit === seen[0];
    const blockers = grants.filter(
      (grant) =>
        grant.exclusive && grant.unit.uid !== unit.metadata.uid && mountKeys(unit).includes(`a/${grant.storage}`),
    );
    return blockers.some((grant) =>
      units.some((holder) => holder.metadata.uid === grant.unit.uid && waitsForItself(holder, [...seen, unit])),
    );
  }

  function unitFault(unit: Parent): Violation | false {
    const pod = podOf(unit);
    if (isStopped(unit))
      return (
        ((unit.status?.phase !== "Suspended" && !hasEnded(unit)) || !!pod) &&
        new Violation("a suspended unit goes on", telling(unit))
      );
    if (saysReady(unit)) {
      const isCurrent =
        pod?.spec?.containers[0]?.image?.split("@")[0] === unit.spec.image &&
        `${claimKeysOf(pod).sort()}` === `${mountKeys(unit).sort()}`;
      return !isCurrent && new Violation("a unit is Ready without a pod of its spec", telling(unit));
    }
    if (waitsForItself(unit)) return new Violation("units wait for each other", telling(unit));
    return !obstacleTo(unit) && new Violation("a unit that can be served is not Ready", telling(unit));
  }

  function storageFault(storage: Parent): Violation | false {
    const key = keyOf(storage);
    // The PVC of a deleted namesake stays for as long as a pod uses it.
    const claim = api.get("PersistentVolumeClaim", key);
    const isPinned = pods.some((pod) => pod.spec?.nodeName && claimKeysOf(pod).includes(key));
    if (claim && isPinned && !livingParentOf(world, claim) && !saysReady(storage)) return false;
    if (isBroken(key))
      return (
        reasonOf(storage) !== "StorageClaimLost" && new Violation("a lost volume is not reported", telling(storage))
      );
    if (saysReady(storage) || reasonOf(storage) === "StoragePrepareFailed") return false;
    const sourceKey = storage.spec.prepare?.fromStorageName && `a/${storage.spec.prepare.fromStorageName}`;
    const source = sourceKey && api.get("GPUStorage", sourceKey);
    const holder = pods.find((pod) => isUnitPod(pod) && occupies(pod) && claimKeysOf(pod).includes(sourceKey));
    const nodes = holder ? [holder.spec?.nodeName] : openNodes;
    const isHeldUp =
      (sourceKey && !(source && saysReady(source))) || !nodes.some((node) => reaches([key, sourceKey ?? key], node));
    return !isHeldUp && new Violation("a storage that can be prepared is not Ready", telling(storage));
  }

  function poolFault(pool: Parent): Violation | false {
    if (reasonOf(pool) === "SpecNameTaken")
      return (
        !offering(pool.metadata.namespace, pool.spec.specName) &&
        new Violation("no pool takes a free specName", telling(pool))
      );
    const taken = takenOf(pool);
    const warm = placeholdersOf(pool).length;
    const usable = placeholdersOf(pool).filter((pod) => openNodes.includes(pod.spec?.nodeName)).length;
    const room = Math.max(0, pool.spec.replicas - taken);
    const wanted = Math.min(room, pool.spec.spare ?? room);
    const most = pool.status?.waiting ? room : wanted;
    const counts = `${warm} warm and ${taken} taken of ${pool.spec.replicas}; ${JSON.stringify({ ...pool.status, conditions: undefined })}`;
    if (warm > most || (warm < wanted && !freeNodes.every(isGuarded)))
      return new Violation("a slot is leaked", `${keyOf(pool)} has ${counts}`);
    return (
      (pool.status?.available !== usable || pool.status.allocated !== taken) &&
      new Violation("a pool miscounts", `${keyOf(pool)} has ${counts}`)
    );
  }

  /** A grant or guard has a purpose only while its unit runs on it, or is kept from running by something else. */
  function leftover(
    object: Stored,
    unitUid: string | undefined,
    isInUse: (pod: Pod) => boolean,
    isVolume = false,
  ): Violation | false {
    const unit = units.find(({ metadata }) => metadata.uid === unitUid);
    const pod = unit && podOf(unit);
    const obstacle = unit && !isStopped(unit) && !saysReady(unit) && obstacleTo(unit);
    // A quota may keep a unit's next pod from its slot for a while, but no unit gets a slot only to learn of its quota.
    const hasRunThere = grants.some(({ id, unit }) => unit.uid === unitUid && world.usedSlotGrants.has(id));
    const isWanted = (pod && isInUse(pod)) || (isVolume ? obstacle : obstacle === "quota" && hasRunThere);
    return (
      !isWanted &&
      new Violation(
        `a ${isGuard(object) ? "guard" : "grant"} is left over`,
        `${keyOf(object)}; ${unit && telling(unit)}`,
      )
    );
  }

  const children = api.all().filter(({ metadata }) => metadata.ownerReferences);
  return [
    ...children.map(
      (child) =>
        !isTerminating(child) &&
        !livingParentOf(world, child) &&
        new Violation("a child outlives its parent", keyOf(child)),
    ),
    ...api
      .list("GPUStorage")
      .filter((storage) => !isTerminating(storage))
      .map(storageFault),
    ...units.map(unitFault),
    ...grants.map(({ configMap, unit, id, storage }) =>
      leftover(
        configMap,
        unit.uid,
        (pod) =>
          storage ? claimKeysOf(pod).includes(`a/${storage}`) : pod.metadata.annotations?.[ANNOTATION.grant] === id,
        !!storage,
      ),
    ),
    ...pods.filter(isGuard).map((guard) => {
      const { [ANNOTATION.unitUid]: own, [ANNOTATION.grants]: ids } = guard.metadata.annotations ?? {};
      const served = grants.filter(({ id }) => ids?.includes(id)).map(({ unit }) => unit.uid);
      const faults = [own, ...served].map((uid) => leftover(guard, uid, () => false));
      return faults.every(Boolean) && faults[0];
    }),
    ...pods.map(
      (pod) => LABEL.brake in (pod.metadata.labels ?? {}) && new Violation("a brake is left over", keyOf(pod)),
    ),
    ...api.list("GPUStockPool").map(poolFault),
  ].find((fault) => fault !== false);
}
