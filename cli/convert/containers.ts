import { OWN_CONTAINER } from "../../hooks/api/container.ts";
import { PROBES } from "../../hooks/api/probes.ts";
import { type Fields, isFields } from "../../hooks/kube/fields.ts";
import { WORKER_CONTAINER } from "../../hooks/kube/names.ts";
import { insteadOf, madeFrom, pick, type Sketch } from "./draft.ts";
import type { Field } from "./field.ts";
import { freeName } from "./objects.ts";
import type { Ports } from "./ports.ts";
import { initResourcesOf } from "./size.ts";
import type { Workload } from "./workload.ts";

/** A copy of a field in which `rewrite` may replace any part. */
export function rewritten(field: Field, rewrite: (part: Field) => Sketch): Sketch {
  const replacement = rewrite(field.use());
  if (replacement !== undefined) return replacement;
  if (Array.isArray(field.value))
    return madeFrom(
      field,
      field.items().map((item) => rewritten(item, rewrite)),
    );
  if (!isFields(field.value)) return field;
  return madeFrom(field, Object.fromEntries(field.fields().map((part) => [part.key, rewritten(part, rewrite)])));
}

/** The workload's container has another name in a unit. */
export const renamingWorker =
  ({ main }: Workload) =>
  (part: Field): Sketch =>
    part.key === "containerName" && part.text === main.get("name").text ? madeFrom(part, WORKER_CONTAINER) : undefined;

function envsOf(container: Field, workload: Workload): Sketch[] {
  const envs = container.get("env").items();
  const own = (part: Field): Sketch =>
    part.key === "containerName" && part.text === container.get("name").text
      ? madeFrom(part, undefined)
      : renamingWorker(workload)(part);
  return envs.map((env, index) => {
    const name = env.get("name").text;
    const isOverridden = envs.slice(index + 1).some((later) => later.get("name").text === name);
    return isOverridden ? env.drop(`${name} is set again below, which wins; merge the two`) : rewritten(env, own);
  });
}

/** Names that the unit's container will not know become numbers. */
function probesOf(container: Field, keys: readonly string[], isKnown: (name: string) => boolean): Fields {
  const ports = container.get("ports").items();
  const byNumber = (part: Field): Sketch => {
    if (part.key !== "port" || !part.text || isKnown(part.text)) return undefined;
    const number = ports.find((port) => port.get("name").text === part.text)?.get("containerPort").value;
    return number === undefined ? undefined : madeFrom(part, number);
  };
  return Object.fromEntries(keys.map((key) => [key, rewritten(container.get(key), byNumber)]));
}

const processOf = (container: Field, workload: Workload): Fields => ({
  ...pick(container, "imagePullPolicy", "command", "args", "workingDir"),
  envs: madeFrom(container.get("env"), envsOf(container, workload)),
  ...pick(container, "envFrom"),
});

/** Runtimes take a capability in either case, and with or without CAP_. */
const capabilitiesOf = (list: Field): Sketch[] =>
  list.items().map((name) => (name.text ? insteadOf(name, name.text.toUpperCase().replace(/^CAP_/, "")) : name));

export function templateOf(workload: Workload, ports: Ports, mountsOf: (container: Field) => Sketch[]): Sketch {
  const { main } = workload;
  const capabilities = main.get("securityContext", "capabilities");
  main.get("name").use();
  return madeFrom(main, {
    ...processOf(main, workload),
    ports: ports.list,
    volumeMounts: madeFrom(main.get("volumeMounts"), mountsOf(main)),
    ...probesOf(main, [...PROBES, "lifecycle"], (name) => !ports.lostNames.has(name)),
    securityContext: {
      capabilities: { add: capabilitiesOf(capabilities.get("add")), drop: capabilitiesOf(capabilities.get("drop")) },
    },
  });
}

export function initContainersOf(workload: Workload, mountsOf: (container: Field) => Sketch[]): Sketch[] {
  const { initContainers, others } = workload;
  const all = [...initContainers, ...others];
  return all.map((container) => {
    const name = container.get("name");
    const isOurs = OWN_CONTAINER.test(name.text ?? "");
    const renamed = freeName(`my-${name.text}`, (taken) => all.some((other) => other.get("name").text === taken));
    if (isOurs)
      name.warn(`changed to ${renamed}: a unit has its own container of this name; use the new one with kubectl logs`);
    const isMoved = others.includes(container);
    if (isMoved) {
      container.warn(
        "changed to a sidecar in initContainers: it starts before the workload and stops after it; if it needs the workload, let it retry",
      );
    }
    return madeFrom(container, {
      name: isOurs ? insteadOf(name, renamed) : name,
      image: container.get("image"),
      restartPolicy: isMoved ? "Always" : container.get("restartPolicy"),
      ...processOf(container, workload),
      volumeMounts: madeFrom(container.get("volumeMounts"), mountsOf(container)),
      resources: initResourcesOf(container),
      ...probesOf(container, PROBES, () => false),
    });
  });
}
