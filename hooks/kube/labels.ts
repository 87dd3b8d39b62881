import { digest } from "./names.ts";

const PREFIX = "runtime.lokiwager.io/";

/** Labels for people and policies. */
export const LABEL = {
  pool: `${PREFIX}pool`,
  unit: `${PREFIX}unit`,
  storage: `${PREFIX}storage`,
  /** On a guard pod, in place of `unit` or `pool`, so that selecting by those finds only workloads and placeholders. */
  guard: `${PREFIX}guard`,
  /** On a brake pod, likewise. */
  brake: `${PREFIX}brake`,
  /** The index of the slot that a placeholder, guard or unit's pod stands on. */
  slot: `${PREFIX}slot`,
  /** On ConfigMaps: `offer`, `claim`, `grant` or `notice`. */
  contents: `${PREFIX}mail`,
  /** On pods that a guard lets onto its node. */
  granted: `${PREFIX}granted`,
} as const;

/**
 * Labels that related rules select. Metacontroller checks a rule's keys and values against regular
 * expressions for every parent on every event, so these are short and have no prefix.
 */
export const ROUTE = {
  /** On offers and grants: the address of their reader. */
  to: "gpu-to",
  /** On pods that a unit watches. */
  unit: "gpu-unit",
  /** On pods that a pool watches. */
  pool: "gpu-pool",
} as const;

/**
 * The label key, on claims and pods, by which a storage watches its users. The value is `unit` on
 * a unit's claim and pods, and `helper` on the pods that a storage makes.
 */
export const volumeRoute = (storage: string): string => `gpu-vol-${digest(storage)}`;

export const ANNOTATION = {
  restartedAt: `${PREFIX}restarted-at`,
  recoveryNonce: `${PREFIX}storage-recovery-nonce`,
  /** On a unit's Deployment: what the unit has been granted. */
  ledger: `${PREFIX}ledger`,
  /** On a pod template: a digest of what it was rendered from. */
  revision: `${PREFIX}revision`,
  /** On a unit's pods and guards: how many times the unit has launched a pod template. */
  launch: `${PREFIX}launch`,
  /** On a unit's pods and guards. */
  unitUid: `${PREFIX}unit-uid`,
  /** On a unit's pods and guards: the id of the slot's grant. */
  grant: `${PREFIX}grant`,
  /** On a pool's guard: the ids of the grants that it was made for, separated by commas. */
  grants: `${PREFIX}grants`,
  /** On a placeholder: the id of the last grant of its slot. */
  afterGrant: `${PREFIX}after-grant`,
  /** On a slot's grant that is slow to be used: when the pool had made room. */
  vacatedAt: `${PREFIX}vacated-at`,
  /** On a Job that we ended ourselves: why. */
  stopped: `${PREFIX}stopped`,
  /** On a Deployment whose pod template we put back: the generation that this write gave it. */
  restoredAt: `${PREFIX}restored-generation`,
  /** On a pool's brake: why the node rejected a placeholder. */
  rejection: `${PREFIX}rejection`,
  /** On a storage's grant: another unit waits for it. */
  contended: `${PREFIX}contended`,
} as const;
