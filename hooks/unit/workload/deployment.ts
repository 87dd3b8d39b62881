import type { GPUUnit } from "../../api/unit.ts";
import { toStored } from "../../grants/config-map.ts";
import { ANNOTATION, LABEL } from "../../kube/labels.ts";
import { canonicalJson, unitWorkloadName } from "../../kube/names.ts";
import type { Container, Deployment, PodSpec, PodTemplateSpec } from "../../kube/objects.ts";
import { GPUS_OFF, ISOLATED_POD, podSecurity, runAs, UNPRIVILEGED_USER } from "../../kube/security.ts";
import { deploymentOf, SLEEP, UNSIZED_REQUEST } from "../../kube/workload.ts";
import type { Ledger } from "../allocation/ledger.ts";

export function unitDeployment(unit: string, ledger: Ledger, spec: Parameters<typeof deploymentOf>[2]): Deployment {
  const labels = { [LABEL.unit]: unit };
  const annotations = { [ANNOTATION.ledger]: canonicalJson(toStored(ledger)) };
  return deploymentOf({ name: unitWorkloadName(unit), labels, annotations }, labels, spec);
}

/** It has no GPU, volume or placement, so even scaled up by hand it can use nothing that was given back. */
export const idleTemplate = ({ metadata, spec }: GPUUnit, image: string): PodTemplateSpec => ({
  metadata: { labels: { ...spec.podMetadata?.labels, [LABEL.unit]: metadata.name } },
  spec: {
    ...ISOLATED_POD,
    securityContext: podSecurity(false),
    containers: [
      {
        name: "idle",
        image,
        command: SLEEP,
        env: [GPUS_OFF],
        resources: { requests: UNSIZED_REQUEST, limits: UNSIZED_REQUEST },
        securityContext: runAs(UNPRIVILEGED_USER),
      },
    ],
  },
});

/**
 * Metacontroller's merge keeps the order that a list has, and appends what is new. But `$(NAME)` sees only earlier
 * variables, and init containers run in order. Where the merge would be wrong, those lists are emptied first.
 */
export function keepsOrder(deployment: Deployment | undefined, { spec: wanted }: PodTemplateSpec): boolean {
  const stored = deployment?.spec?.template.spec;
  const containersOf = (pod?: PodSpec): Container[] => [...(pod?.initContainers ?? []), ...(pod?.containers ?? [])];
  const envBefore = ({ name }: Container) => containersOf(stored).find((other) => other.name === name)?.env;
  return (
    isPrefix(stored?.initContainers, wanted?.initContainers) &&
    containersOf(wanted).every((container) => isPrefix(envBefore(container), container.env))
  );
}

const isPrefix = (stored: { name: string }[] = [], wanted: { name: string }[] = []): boolean =>
  stored
    .filter((item) => wanted.some(({ name }) => name === item.name))
    .every(({ name }, index) => name === wanted[index]?.name);

export function withoutOrderedLists(template: PodTemplateSpec): PodTemplateSpec {
  const containers = (template.spec?.containers ?? []).map(({ env: _env, ...container }) => container);
  return { ...template, spec: { ...template.spec, containers, initContainers: undefined } };
}
