import { isFields } from "../../hooks/kube/fields.ts";
import { LABEL } from "../../hooks/kube/labels.ts";
import type { Deployment, Job, PersistentVolumeClaim, Pod, Service } from "../../hooks/kube/objects.ts";
import type { Parent } from "../../hooks/kube/protocol.ts";
import { conditionOf } from "../../hooks/kube/status.ts";
import { keyOf, type Stored } from "../../simulator/api/kinds.ts";
import type { Plan } from "./plan.ts";

/** Already in the heading, or of use to machines alone. */
const UNLISTED = new Set(["phase", "conditions", "observedGeneration", "lastSyncTime", "selector"]);

export function formatTree({ families }: Plan): string {
  const ready = families.filter(({ parent }) => conditionOf(parent, "Ready")?.status === "True");
  const trees = families.map(({ parent, children }) => family(parent, children));
  const complete = families.filter(({ parent }) => conditionOf(parent, "Complete")?.status === "True");
  const outcome = complete.length > 0 ? "Ready or Complete" : "Ready";
  return `${trees.join("\n\n")}\n\n${ready.length + complete.length} of ${families.length} ${outcome}.\n`;
}

function family(parent: Parent, children: Stored[]): string {
  const status = isFields(parent.status) ? parent.status : {};
  const { reason, message } = conditionOf(parent, "Ready") ?? {};
  const facts = [
    message,
    ...Object.entries(status).flatMap(([key, value]) => (UNLISTED.has(key) ? [] : fieldLines(key, value))),
  ];
  const names = children.map(({ kind, metadata }) => `${kind} ${metadata.name}`);
  const width = names.reduce((widest, name) => Math.max(widest, name.length), 0);
  return [
    `${parent.kind} ${keyOf(parent)}: ${status.phase} (${reason})`,
    ...facts.map((fact) => `${children.length > 0 ? "│" : " "}  ${fact}`),
    ...children.map((child, i) =>
      `${i === children.length - 1 ? "└" : "├"}─ ${names[i]?.padEnd(width)}  ${gist(child)}`.trimEnd(),
    ),
  ].join("\n");
}

const fieldLines = (path: string, value: unknown): string[] =>
  isFields(value)
    ? Object.entries(value).flatMap(([key, inner]) => fieldLines(`${path}.${key}`, inner))
    : [`${path}: ${Array.isArray(value) ? value.join(", ") : value}`];

function gist(child: Stored): string {
  switch (child.kind) {
    case "Deployment": {
      const { spec, status } = child as Deployment;
      const image = spec?.template.spec?.containers[0]?.image;
      return spec?.replicas === 0
        ? "scaled to 0"
        : `${status?.readyReplicas ?? 0}/${spec?.replicas ?? 1} ready, ${image}`;
    }
    case "Job": {
      const { spec, status } = child as Job;
      const outcome = status?.succeeded ? "complete" : "not complete";
      return `${outcome}, ${spec?.template.spec?.containers[0]?.image}`;
    }
    case "Service":
      return (
        (child as Service).spec?.ports?.map(({ port, protocol = "TCP" }) => `${port}/${protocol}`).join(", ") ?? ""
      );
    case "PersistentVolumeClaim": {
      const { spec, status } = child as PersistentVolumeClaim;
      return `${status?.phase}, ${spec?.resources?.requests?.storage}, ${spec?.accessModes?.join(", ")}`;
    }
    case "Pod":
      return (child as Pod).status?.phase ?? "";
    default:
      return child.metadata.labels?.[LABEL.contents] ?? "";
  }
}
