import { API_VERSION } from "../../hooks/api/group.ts";
import { objectName } from "../../hooks/api/scalars.ts";
import type { Fields } from "../../hooks/kube/fields.ts";
import { unitWorkloadName } from "../../hooks/kube/names.ts";
import type { Remark } from "../manifests/problem.ts";
import type { Manifest } from "../manifests/read.ts";
import { convertClaims } from "./claims.ts";
import { Field } from "./field.ts";
import { freeName, isBuiltIn, kindOf, listAt, mayShareNamespace, nameOf, peek, refersTo, titleOf } from "./objects.ts";
import { adjustService } from "./services.ts";
import { type ConvertedUnit, convertWorkload } from "./unit.ts";
import { remarkOnUntouched } from "./untouched.ts";
import { asksForGpu, isWorkload, workloadOf } from "./workload.ts";

export interface Conversion {
  /** In the order of the input. `original` is set on what passed through. */
  documents: { object: Fields; original?: Manifest }[];
  remarks: Remark[];
}

const isUnit = (object: Field): boolean =>
  object.get("apiVersion").text === API_VERSION && kindOf(object) === "GPUUnit";

/** `kubectl get all` lists a Deployment's ReplicaSets and pods too. */
function makerOf(object: Field, objects: Field[]): Field | undefined {
  if (!isBuiltIn(object, "Pod", "ReplicaSet", "Job")) return undefined;
  const owners = listAt(object.value, "metadata", "ownerReferences");
  return objects.find((other) => mayShareNamespace(object, other) && owners.some((owner) => refersTo(owner, other)));
}

function unitNameFor(object: Field, units: ConvertedUnit[], untouched: Field[]): string {
  const written = nameOf(object);
  const wanted = written.replaceAll(".", "-");
  // The schema says what is wrong with a name that Kubernetes would refuse too.
  if (!objectName.safeParse(written.replace(/-$/, "")).success) return written;
  const isTaken = (name: string): boolean =>
    units.some((unit) => unit.name === name && mayShareNamespace(object, unit.workload.object)) ||
    untouched.some(
      (other) =>
        mayShareNamespace(object, other) &&
        (isUnit(other)
          ? nameOf(other) === name
          : isBuiltIn(other, "Service", "Deployment") && nameOf(other) === unitWorkloadName(name)),
    );
  const name = freeName(wanted, isTaken);
  const field = object.get("metadata", "name").or(object.get("metadata", "generateName"));
  if (name !== written || field.key !== "name") {
    field.warn(
      `changed to ${name}: a unit needs a fixed name that it and its Service alone have, with no dots and at most 63 characters`,
    );
  }
  return name;
}

const givesDefaultAccountRights = ({ value }: Field): boolean =>
  listAt(value, "subjects").some(
    (subject) => peek(subject, "kind") === "ServiceAccount" && peek(subject, "name") === "default",
  );

/** Turns workloads into units and PVCs into storages. With `specName`, the units take their GPUs from stock. */
export function convert(manifests: Manifest[], specName?: string): Conversion {
  const remarks: Remark[] = [];
  const manifestOf = new Map(manifests.map((manifest) => [Field.rootOf(manifest, remarks), manifest]));
  const all = [...manifestOf.keys()];
  const objects = all.filter((object) => {
    const maker = makerOf(object, all);
    if (maker) object.drop(`${titleOf(maker)} made it, and stands for it`);
    return !maker;
  });

  // A web page or a database beside a model server is better off as it is, and must not take a slot.
  const hasGpuWork = objects.some((object) => isUnit(object) || (isWorkload(object) && asksForGpu(object)));
  const chosen = objects.filter((object) => isWorkload(object) && (asksForGpu(object) || !hasGpuWork));
  const untouched = objects.filter((object) => !chosen.includes(object));
  const workloads = chosen.flatMap((object) => workloadOf(object) ?? []);
  const claims = convertClaims(objects, workloads, untouched);

  const units: ConvertedUnit[] = [];
  for (const workload of workloads) {
    const name = unitNameFor(workload.object, units, untouched);
    const defaultAccountHasRights = untouched.some(givesDefaultAccountRights);
    units.push(convertWorkload(workload, { name, specName, claims, defaultAccountHasRights }));
  }

  const documents = objects.flatMap((object): Conversion["documents"] => {
    const original = manifestOf.get(object) as Manifest;
    const made = [
      ...(claims.made.get(object) ?? []),
      units.find(({ workload }) => workload.object === object)?.unit,
      isBuiltIn(object, "Service") ? adjustService(object, units) : undefined,
    ].filter((result) => result !== undefined);
    const isRewritten = made.length > 0 || original.text === undefined;
    for (const { path, severity, message, isDuplicate } of original.findings) {
      if (!isRewritten && (severity === "warning" || isDuplicate)) continue;
      const field = object.at(path);
      if (severity === "warning" || isDuplicate) field.warn(message);
      else field.fail(message);
    }
    if (made.length > 0) return made.map((result) => ({ object: result }));
    if (!chosen.includes(object)) remarkOnUntouched(object, units);
    return [{ object: original.object, original }];
  });
  return { documents, remarks };
}
