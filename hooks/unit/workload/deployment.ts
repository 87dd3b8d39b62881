import { toStored } from "../../grants/config-map.ts";
import { ANNOTATION, LABEL } from "../../kube/labels.ts";
import { canonicalJson, unitWorkloadName, WORKER_CONTAINER } from "../../kube/names.ts";
import type { Container, Deployment, PodTemplateSpec } from "../../kube/objects.ts";
import { GPUS_OFF, ISOLATED_POD, podSecurity, runAs, UNPRIVILEGED_USER } from "../../kube/security.ts";
import type { Settings } from "../../kube/settings.ts";
import { deploymentOf, SLEEP, UNSIZED_REQUEST } from "../../kube/workload.ts";
import type { Ledger } from "../allocation/ledger.ts";

export function unitDeployment(unit: string, ledger: Ledger, spec: Parameters<typeof deploymentOf>[2]): Deployment {
  const labels = { [LABEL.unit]: unit };
  const annotations = { [ANNOTATION.ledger]: canonicalJson(toStored(ledger)) };
  return deploymentOf({ name: unitWorkloadName(unit), labels, annotations }, labels, spec);
}

/** It has no GPU, volume or placement, so even scaled up by hand it can use nothing that was given back. */
export const idleTemplate = (unit: string, { busyboxImage }: Settings): PodTemplateSpec => ({
  metadata: { labels: { [LABEL.unit]: unit } },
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

export function withoutEnv(template: PodTemplateSpec): PodTemplateSpec {
  const containers = (template.spec?.containers ?? []).map(({ env: _env, ...container }) => container);
  return { ...template, spec: { ...template.spec, containers } };
}
