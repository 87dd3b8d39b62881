import type { GPUUnit } from "../api/unit.ts";
import { ANNOTATION, LABEL } from "../kube/labels.ts";
import { canonicalJson, unitWorkloadName, WORKER_CONTAINER } from "../kube/names.ts";
import type { Container, Deployment, PodTemplateSpec } from "../kube/objects.ts";
import { GPUS_OFF, ISOLATED_POD, podSecurity, runAs, UNPRIVILEGED_USER } from "../kube/security.ts";
import type { Settings } from "../kube/settings.ts";
import { OLD_POD_FIRST, SLEEP, UNSIZED_REQUEST } from "../kube/workload.ts";
import type { Launch } from "./launch.ts";
import { isLaunched } from "./ledger.ts";
import type { ObservedUnit } from "./observe.ts";

/** Once there is a ledger to keep, the Deployment stays, with no replica while the unit runs nothing. */
export function deploymentFor(
  unit: GPUUnit,
  seen: ObservedUnit,
  plan: Launch,
  settings: Settings,
): Deployment | undefined {
  const { ledger, pending } = plan;
  const { round, volumes } = ledger.holdings;
  if (!seen.deployment && !isLaunched(ledger) && round + volumes.length === 0) return undefined;

  const labels = { [LABEL.unit]: unit.metadata.name };
  const before = seen.applied?.spec;
  const template = isLaunched(ledger) ? (plan.template ?? before?.template) : undefined;
  const paused = template && !plan.template && (pending === "env" || before?.paused);
  return {
    apiVersion: "apps/v1",
    kind: "Deployment",
    metadata: {
      name: unitWorkloadName(unit.metadata.name),
      labels,
      annotations: { [ANNOTATION.ledger]: canonicalJson(ledger) },
    },
    spec: {
      replicas: template ? 1 : 0,
      paused: paused || undefined,
      revisionHistoryLimit: 0,
      strategy: OLD_POD_FIRST,
      selector: { matchLabels: labels },
      template: paused ? withoutEnv(template) : (template ?? idleTemplate(labels, settings)),
    },
  };
}

/** It has no GPU, volume or placement, so even scaled up by hand it can use nothing that was given back. */
const idleTemplate = (labels: Record<string, string>, { busyboxImage }: Settings): PodTemplateSpec => ({
  metadata: { labels },
  spec: {
    ...ISOLATED_POD,
    securityContext: podSecurity(false),
    containers: [
      {
        name: "idle",
        image: busyboxImage,
        command: SLEEP,
        env: [GPUS_OFF],
        resources: { requests: UNSIZED_REQUEST, limits: UNSIZED_REQUEST },
        securityContext: runAs(UNPRIVILEGED_USER),
      },
    ],
  },
});

/**
 * Metacontroller's merge keeps the order that a list has, and appends what is new, but `$(NAME)` sees
 * only earlier variables. Where that would give the wrong order, the Deployment is paused and its env
 * emptied first; the running pod does not notice.
 */
export function keepsEnvOrder(deployment: Deployment | undefined, template: PodTemplateSpec): boolean {
  const wanted = envNames(template);
  const staying = envNames(deployment?.spec?.template).filter((name) => wanted.includes(name));
  return staying.every((name, index) => name === wanted[index]);
}

const isWorker = ({ name }: Container): boolean => name === WORKER_CONTAINER;

const envNames = (template: PodTemplateSpec | undefined): string[] =>
  template?.spec?.containers.find(isWorker)?.env?.map(({ name }) => name) ?? [];

function withoutEnv(template: PodTemplateSpec): PodTemplateSpec {
  const containers = (template.spec?.containers ?? []).map(({ env: _env, ...container }) => container);
  return { ...template, spec: { ...template.spec, containers } };
}
