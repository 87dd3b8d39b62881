import { type Fields, isFields } from "../../hooks/kube/fields.ts";
import { LABEL } from "../../hooks/kube/labels.ts";
import type { Field } from "./field.ts";
import { kindOf, mayShareNamespace, nameOf, peek } from "./objects.ts";
import type { ConvertedUnit } from "./unit.ts";

const asFields = (value: unknown): Fields => (isFields(value) ? value : {});

/** With those that the workload's controller would have added. */
function labelsBefore({ workload: { object, podMetadata } }: ConvertedUnit): Fields {
  const name = nameOf(object);
  const added: Record<string, Fields> = {
    Job: { "job-name": name, "batch.kubernetes.io/job-name": name },
    StatefulSet: { "statefulset.kubernetes.io/pod-name": `${name}-0`, "apps.kubernetes.io/pod-index": "0" },
  };
  return { ...asFields(podMetadata.get("labels").value), ...added[kindOf(object)] };
}

const labelsAfter = ({ unit }: ConvertedUnit): Fields => asFields(peek(unit, "spec", "podMetadata", "labels"));

/**
 * A unit's pod keeps its labels and its ports' names, so most Services find it as they are.
 * This returns the Service only if it had to be changed.
 */
export function adjustService(service: Field, units: ConvertedUnit[]): Fields | undefined {
  const selector = Object.entries(asFields(peek(service.value, "spec", "selector")));
  const selects = (labels: Fields): boolean =>
    selector.length > 0 && selector.every(([key, value]) => labels[key] === value);
  const targets = units.filter(
    (unit) => mayShareNamespace(service, unit.workload.object) && selects(labelsBefore(unit)),
  );
  const [first] = targets;
  if (!first) return undefined;

  const spec = service.get("spec");
  const changes: Fields = {};
  if (!targets.every((unit) => selects(labelsAfter(unit)))) {
    changes.selector = { [LABEL.unit]: first.name };
    spec
      .get("selector")
      .warn(
        `changed to select GPUUnit/${first.name}, whose pod lacks one of these labels; for several units, give them a label in podMetadata`,
      );
  }
  const ports = spec.get("ports").items();
  const numbers = ports.map((port) => {
    const target = port.get("targetPort");
    const number = targets.map((unit) => unit.ports.lostNames.get(target.text ?? "")).find(Boolean);
    if (number) target.warn(`changed to ${number}: the unit has no port of this name`);
    return number;
  });
  if (numbers.some(Boolean)) {
    changes.ports = ports.map(({ value }, index) => ({
      ...asFields(value),
      ...(numbers[index] ? { targetPort: numbers[index] } : {}),
    }));
  }
  if (Object.keys(changes).length === 0) return undefined;
  return { ...asFields(service.value), spec: { ...asFields(spec.value), ...changes } };
}
