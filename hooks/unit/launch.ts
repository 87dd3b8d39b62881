import { isRun } from "../api/pod.ts";
import type { GPUUnit } from "../api/unit.ts";
import type { Allocation, Run } from "../grants/claim.ts";
import { isLive } from "../kube/diagnosis.ts";
import { echo } from "../kube/echo.ts";
import { LABEL } from "../kube/labels.ts";
import { childName, digest } from "../kube/names.ts";
import type { PodTemplateSpec } from "../kube/objects.ts";
import { isUnused, onceJob } from "../kube/once.ts";
import { secondsSince, timestamp } from "../kube/time.ts";
import { isLaunched, type Ledger, pin, pinnedSettings } from "./allocation/ledger.ts";
import { storagesOf } from "./allocation/storages.ts";
import { podsOfLaunch, type Seen } from "./observe.ts";
import { inheritedEnv } from "./references.ts";
import { fingerprintOn, isSameRun, retriesOf, runDigest } from "./run/identity.ts";
import type { Decision } from "./state.ts";
import { keepsOrder, withoutOrderedLists } from "./workload/deployment.ts";
import { guardName } from "./workload/guard.ts";
import { podTemplate } from "./workload/pod.ts";
import { podFingerprint, revisionOf } from "./workload/revision.ts";

/**
 * For a unit that holds all it needs. A pod is replaced in three steps, so that a change which the API server refuses
 * disturbs nothing: write the new template where it starts no pod, raise the guard, and then launch.
 */
export function nextLaunch(seen: Seen, before: Ledger): Decision {
  const { unit, now, settings } = seen;
  const allocation = { ...withoutUnmounted(unit, before.allocation), stopped: undefined };
  const revision = revisionOf(unit, allocation);
  if (runsAlready(seen, before, revision)) {
    const runs = podsOfLaunch(seen.pods, before).some(({ status }) => status?.phase === "Running");
    const backoff = runs ? undefined : allocation.backoff;
    const ledger = { ...before, revision: before.revision && revision, allocation: { ...allocation, backoff } };
    return { state: { is: "Running" }, ledger };
  }
  // A new grant may yet be abandoned, so only a write that also starts its pod may name it before it is seen.
  const isNewGrant = grantCount(before) > grantCount(seen.ledger);
  if (isNewGrant && (isRun(unit.spec) || isLaunched(before))) return { state: { is: "Recording" }, ledger: before };

  const next = {
    allocation: { ...allocation, run: undefined },
    launch: before.launch + 1,
    pinned: pin(unit, before, settings),
  };
  const template = podTemplate(unit, next, pinnedSettings(next, settings), inheritedEnv(seen));
  const fingerprint = fingerprintOn({ ...seen, ledger: next }, allocation.slot?.shape);
  const step = isRun(unit.spec) ? asJob : asDeployment;
  const decision = step(seen, before, { ...next, revision, fingerprint }, template);
  const secondsLeft = decision.state.is === "Launching" ? secondsUntilGuarded(seen) : 0;
  if (secondsLeft <= 0) return decision;
  const ledger = { ...before, guardAskedAt: seen.ledger.guardAskedAt ?? timestamp(now) };
  return { state: { is: "RaisingGuard", secondsLeft }, ledger, job: decision.job };
}

type Next = Ledger & { revision: string; fingerprint: string };

function asDeployment(seen: Seen, before: Ledger, ledger: Next, template: PodTemplateSpec): Decision {
  const isOrdered = keepsOrder(seen.deployment, template);
  // This matches no spec, so the launch goes on even if the change is undone meanwhile.
  const staged = `staged-${ledger.revision}`;
  const mustStage =
    before.revision !== undefined && before.revision !== staged && (ledger.allocation.slot || !isOrdered);
  if (!mustStage) return { state: { is: "Launching", template }, ledger };
  return {
    state: { is: "Staging", template: isOrdered ? template : withoutOrderedLists(template) },
    ledger: { ...before, revision: staged, guardAskedAt: timestamp(seen.now) },
  };
}

function asJob(
  seen: Seen,
  before: Ledger,
  { revision, fingerprint, ...ledger }: Next,
  template: PodTemplateSpec,
): Decision {
  const { unit, now } = seen;
  const earlier = isSameRun(seen) ? before.allocation.run : undefined;
  const failures = earlier?.failures ?? 0;
  const jobName = childName("unit", unit.metadata.name, digest([revision, ledger.launch]));
  const job = seen.jobs.find((each) => each.metadata.name === jobName && each.spec?.suspend && isUnused(each));
  if (!job?.metadata.uid) {
    const metadata = { name: jobName, labels: { [LABEL.unit]: unit.metadata.name } };
    // A slot is not held for ever for a Job that is refused.
    const guardAskedAt = isLaunched(before) ? undefined : (seen.ledger.guardAskedAt ?? timestamp(now));
    const isNameFree = seen.jobs.every((each) => each.metadata.name !== jobName);
    const wanted = isNameFree ? onceJob(metadata, template, Math.max(0, retriesOf(unit.spec) - failures)) : undefined;
    return { state: { is: "Staging" }, ledger: { ...before, guardAskedAt }, job: wanted };
  }
  const run: Run = {
    state: "Started",
    digest: runDigest(unit),
    fingerprint,
    shape: ledger.allocation.slot?.shape,
    launch: ledger.launch,
    jobName,
    jobUid: job.metadata.uid,
    failures,
    startedAt: earlier?.startedAt ?? timestamp(now),
  };
  return {
    state: { is: "Launching" },
    ledger: { ...ledger, allocation: { ...ledger.allocation, run } },
    job: echo(job),
  };
}

/** The template is rendered only if what the pod gets has changed: never for an upgrade, nor for another spelling. */
function runsAlready(seen: Seen, ledger: Ledger, revision: string): boolean {
  if (isRun(seen.unit.spec)) return ledger.allocation.run?.state === "Started" && isSameRun(seen);
  if (revision === ledger.revision) return true;
  const { paused, template } = seen.applied?.spec ?? {};
  if (ledger.revision === undefined || paused || !template?.spec) return false;
  return (
    (ledger.fingerprint ?? podFingerprint(template.spec, {})) === fingerprintOn(seen, ledger.allocation.slot?.shape)
  );
}

const grantCount = ({ allocation: { slot, volumes } }: Ledger): number => volumes.length + (slot ? 1 : 0);

/** A pod is replaced only behind a guard, or else another queued pod would take its GPU. */
function secondsUntilGuarded({ ledger, guards, now, settings }: Seen): number {
  const { slot } = ledger.allocation;
  if (!slot || !isLaunched(ledger)) return 0;
  const name = guardName(slot, ledger.launch + 1);
  if (guards.some((guard) => guard.metadata.name === name && isLive(guard))) return 0;
  // Timestamps drop their fraction, which the extra second makes up for.
  return settings.guardWaitSeconds + 1 - secondsSince(ledger.guardAskedAt, now);
}

function withoutUnmounted(unit: GPUUnit, allocation: Allocation): Allocation {
  const volumes = allocation.volumes.filter(({ storage }) => storagesOf(unit).includes(storage));
  return volumes.length < allocation.volumes.length
    ? { ...allocation, volumes, epoch: allocation.epoch + 1 }
    : allocation;
}
