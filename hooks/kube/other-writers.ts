import { isDeepStrictEqual } from "node:util";
import { creationRefusal } from "./diagnosis.ts";
import { lastApplied } from "./echo.ts";
import { type Fields, isFields } from "./fields.ts";
import { ANNOTATION } from "./labels.ts";
import { withinLimits } from "./limit-range.ts";
import type { Deployment, Job, KubeObject, LimitRange, Pod, PodSpec, PodTemplateSpec } from "./objects.ts";

// Others write to our children too: admission, LimitRanges, people. Every answer passes through here.

/** In Metacontroller's order of preference. */
const LIST_KEYS = ["containerPort", "port", "mountPath", "name", "uid", "ip", "path"];

/** The key by which Metacontroller merges a list with these items. Without one, it replaces the list whole. */
export const mergeKeyOf = (items: unknown[]): string | undefined =>
  items.every(isFields) ? LIST_KEYS.find((key) => items.every((item) => key in item)) : undefined;

/** What the stored object has in the fields that we ask for. It is `wanted` itself if nothing differs. */
function storedValues<Value>(wanted: Value, stored: unknown): Value {
  if (Array.isArray(wanted) && Array.isArray(stored)) {
    const key = mergeKeyOf([...wanted, ...stored]);
    if (!key) return isDeepStrictEqual(withoutUndefined(wanted), stored) ? wanted : (stored as Value);
    const items = wanted.map((item) =>
      storedValues(
        item,
        stored.find((other) => other[key] === item[key]),
      ),
    );
    return items.every((item, index) => item === wanted[index]) ? wanted : (items.filter(Boolean) as Value);
  }
  if (!isFields(wanted) || !isFields(stored)) return (wanted === undefined ? wanted : stored) as Value;
  let result: Fields = wanted;
  for (const key in wanted) {
    const value = storedValues(wanted[key], stored[key]);
    if (value !== wanted[key]) result = { ...result, [key]: value };
  }
  return result as Value;
}

const withoutUndefined = (value: unknown): unknown => JSON.parse(JSON.stringify(value ?? null));

const isSame = (a: unknown, b: unknown): boolean =>
  a === b || isDeepStrictEqual(withoutUndefined(a), withoutUndefined(b));

/** Whether we ask for a spec that has not reached the stored object. */
export function isUnwritten(child: KubeObject & { spec?: unknown }, stored: KubeObject & { spec?: unknown }): boolean {
  return storedValues(child.spec, stored.spec) !== child.spec && !isSame(child.spec, lastApplied(stored)?.spec);
}

/** The child to ask for, given the stored one and the namespace's LimitRanges. */
export function amongOthers(child: KubeObject, stored: KubeObject | undefined, ranges: LimitRange[]): KubeObject {
  if (child.kind === "Deployment") return deployment(child, stored, ranges);
  const { spec } = child as Pod | Job;
  if (!spec) return child;
  if (child.kind === "Pod") return { ...child, spec: withinLimits(spec as PodSpec, ranges) } as Pod;
  if (child.kind !== "Job") return child;
  const { template } = spec as NonNullable<Job["spec"]>;
  // A Job's template cannot change, so whatever admission made of it stays.
  const kept = stored
    ? storedValues(template, (stored as Job).spec?.template)
    : { ...template, spec: template.spec && withinLimits(template.spec, ranges) };
  return { ...child, spec: { ...spec, template: kept } } as Job;
}

function deployment(child: Deployment, stored: Deployment | undefined, ranges: LimitRange[]): Deployment {
  const template = child.spec?.template;
  if (!child.spec || !template?.spec) return child;
  const asking = (next: PodTemplateSpec, annotations = child.metadata.annotations): Deployment =>
    ({ ...child, metadata: { ...child.metadata, annotations }, spec: { ...child.spec, template: next } }) as Deployment;
  const actual = storedValues(template, stored?.spec?.template);
  // A stored template may have all that we ask for, and still differ by what a LimitRange made us add.
  const mayDiffer = actual !== template || ranges.length > 0;
  const isNew = mayDiffer && (!stored || !isSame(template, lastApplied(stored)?.spec?.template));
  // Limits apply only to a pod that is yet to be made: changing any other would restart it.
  if (child.spec.replicas && (isNew || !stored?.spec?.replicas || (actual === template && creationRefusal(stored)))) {
    return asking({ ...template, spec: withinLimits(template.spec, ranges) });
  }
  if (!stored || isNew || actual === template) return child;

  // An edit by hand is undone. If the difference survives that very write, a policy makes it, and it becomes ours.
  const { generation = 0, annotations } = stored.metadata;
  if (annotations?.[ANNOTATION.restoredAt] === String(generation)) return asking(actual);
  return asking(template, { ...child.metadata.annotations, [ANNOTATION.restoredAt]: String(generation + 1) });
}
