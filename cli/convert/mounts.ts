import { posix } from "node:path";
import type { Field } from "./field.ts";
import { kindOf, nameOf } from "./objects.ts";
import { containersOf, type Workload } from "./workload.ts";

/** A volume of a workload's pod, or a StatefulSet's template for one. */
export interface Volume {
  name: string | undefined;
  field: Field;
  isTemplate: boolean;
  claimName: string | undefined;
}

export interface Mount {
  field: Field;
  container: Field;
  volume: Volume | undefined;
  /** As the container runtime reads it: absolute, and with no final slash. */
  path: string | undefined;
  subPath: string | undefined;
  readOnly: boolean;
}

export function volumesOf({ object, pod }: Workload): Volume[] {
  const templates = kindOf(object) === "StatefulSet" ? object.get("spec", "volumeClaimTemplates").items() : [];
  const fromTemplates = templates.map((field): Volume => {
    const name = field.get("metadata", "name").text;
    const ordinal = object.get("spec", "ordinals", "start").use().value ?? 0;
    // The name that the StatefulSet gives to its first pod's PVC.
    return { name, field, isTemplate: true, claimName: `${name}-${nameOf(object)}-${ordinal}` };
  });
  const plain = pod
    .get("volumes")
    .items()
    .map((field): Volume => {
      const claimName = field.get("persistentVolumeClaim", "claimName").text;
      return { name: field.get("name").text, field, isTemplate: false, claimName };
    });
  // A template takes the place of a volume of its name.
  return [...plain.filter(({ name }) => !fromTemplates.some((other) => other.name === name)), ...fromTemplates];
}

export function mountsOf(workload: Workload, volumes = volumesOf(workload)): Mount[] {
  return containersOf(workload).flatMap((container) =>
    container
      .get("volumeMounts")
      .items()
      .map((field): Mount => {
        const volume = volumes.find(({ name }) => name === field.get("name").text);
        const path = field.get("mountPath").text;
        const readOnly = [field.get("readOnly"), volume?.field.get("persistentVolumeClaim", "readOnly")];
        return {
          field,
          container,
          volume,
          path: path && posix.resolve("/", path),
          subPath: field.get("subPath").text || undefined,
          readOnly: readOnly.some((flag) => flag?.value === true),
        };
      }),
  );
}
