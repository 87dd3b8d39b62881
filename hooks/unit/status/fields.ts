import type { UnitStatus } from "../../api/unit.ts";
import { isReady } from "../../kube/diagnosis.ts";
import { serviceHost, unitWorkloadName } from "../../kube/names.ts";
import type { Fact } from "../../kube/status.ts";
import type { Ledger } from "../allocation/ledger.ts";
import type { Seen } from "../observe.ts";
import { isSameRun, retriesOf } from "../run/identity.ts";
import { isInactive } from "../state.ts";
import { primaryPort } from "../workload/container.ts";
import type { Situation, Verdict } from "./situation.ts";

export function statusFields({ seen, state, ledger, asks, pod }: Situation, { phase }: Verdict): Partial<UnitStatus> {
  const { unit } = seen;
  const { source, slot } = ledger.allocation;
  const port = primaryPort(unit.spec);
  const serviceName = port && unitWorkloadName(unit.metadata.name);
  const host = serviceName && serviceHost(serviceName, unit.metadata.namespace);
  return {
    phase,
    readyReplicas: seen.pods.some(isReady) ? 1 : 0,
    serviceName,
    accessURL: port && `${unit.spec.access.scheme}://${host}:${port.port}`,
    source: source ?? ((asks?.slot ?? seen.openAsks.slot) && !isInactive(state) ? "Stock" : undefined),
    pool: slot?.pool.name,
    slot: slot?.index,
    run: runStatus(seen, ledger),
    restarts:
      (ledger.restarts && ledger.restarts.count - (state.is === "Finished" && state.run.state === "Failed" ? 1 : 0)) ||
      undefined,
    lastTermination: ledger.restarts?.last,
    // Until its node has reported on the pod, this would only cost one more write.
    nodeName: slot?.node ?? (pod?.status?.containerStatuses ? pod.spec?.nodeName : undefined),
  };
}

function runStatus(seen: Seen, ledger: Ledger): UnitStatus["run"] {
  const { run } = ledger.allocation;
  if (!run || !isSameRun({ ...seen, ledger })) return undefined;
  const { state, jobName, startedAt, finishedAt, exitCode, failures } = run;
  const job = seen.jobs.find(({ metadata }) => metadata.name === jobName);
  const attempts = failures + (state === "Started" ? (job?.status?.failed ?? 0) : 0) + (state === "Failed" ? 0 : 1);
  return {
    jobName: job && jobName,
    startedAt,
    finishedAt,
    exitCode: finishedAt ? exitCode : undefined,
    attempts: Math.min(attempts, Math.max(failures, retriesOf(seen.unit.spec) + 1)),
  };
}

/** As on a Job, one of the conditions Complete and Failed appears when a run ends. */
export const runFact = ({ reason, message }: Verdict): Fact | undefined =>
  reason === "Completed" || reason === "RunFailed"
    ? { type: reason === "Completed" ? "Complete" : "Failed", holds: true, reason, message }
    : undefined;
