import { GPUS_OFF } from "../../hooks/kube/security.ts";
import { closest } from "../validate/suggest.ts";
import type { Field } from "./field.ts";
import { isBuiltIn, kindOf, listAt, mayShareNamespace, nameOf, peek, refersTo, valuesOf } from "./objects.ts";
import type { ConvertedUnit } from "./unit.ts";
import { asksForGpu, isWorkload, WORKLOAD_KINDS } from "./workload.ts";

/** Says where an object that passes through will not do what it did, or what its writer hoped for. */
export function remarkOnUntouched(object: Field, units: ConvertedUnit[]): void {
  const meant = closest(kindOf(object), WORKLOAD_KINDS);
  if (!object.get("apiVersion").text || !kindOf(object)) {
    object.warn("has no apiVersion or no kind, so kubectl will refuse it; leave this file out");
  } else if (isWorkload(object)) {
    object.note("asks for no GPU, and is left as it is; to make a unit of it, convert it by itself");
  } else if (meant && meant !== kindOf(object) && isBuiltIn(object, kindOf(object))) {
    object.get("kind").warn(`is not a kind, so this is left as it is; did you mean ${meant}?`);
  } else if (asksForGpu(object)) {
    object.warn(
      "is left as it is, and takes its GPUs past the pools; only a Deployment, StatefulSet, Job or Pod can become a unit",
    );
  }
  for (const key of ["data", "stringData"]) {
    const isRead = ({ unit }: ConvertedUnit): boolean =>
      listAt(unit, "spec", "template", "envFrom").some((source) => valuesOf("name", source).includes(nameOf(object)));
    if (peek(object.value, key, GPUS_OFF.name) !== undefined && units.some(isRead)) {
      object
        .get(key, GPUS_OFF.name)
        .warn("would expose GPUs that belong to others, so the unit will not start; remove it");
    }
  }
  for (const key of ["scaleTargetRef", "targetRef"]) {
    const target = peek(object.value, "spec", key);
    // KEDA's target is a Deployment unless it says otherwise.
    const reference = { kind: peek(target, "kind") ?? "Deployment", name: peek(target, "name") };
    const unit = units.find(
      ({ workload }) => mayShareNamespace(object, workload.object) && refersTo(reference, workload.object),
    );
    if (unit)
      object
        .get("spec", key)
        .warn(`has lost its target, which is now GPUUnit/${unit.name} and does not scale; remove this object`);
  }
}
