import { isFields } from "../../hooks/kube/fields.ts";
import { pick, type Sketch } from "./draft.ts";
import type { Field } from "./field.ts";

const BUILT_IN = /^((apps|batch|extensions)\/)?v1(beta[12])?$/;

/** Other groups have kinds of the same names, such as Volcano's Job and Knative's Service. */
export const isBuiltIn = (object: Field, ...kinds: string[]): boolean =>
  kinds.includes(kindOf(object)) && BUILT_IN.test(object.get("apiVersion").text ?? "");

export const kindOf = (object: Field): string => object.get("kind").text ?? "";

/** Reads an object that may not be ours to judge, so it never complains. */
export const peek = (value: unknown, ...keys: string[]): unknown =>
  keys.reduce((inner, key) => (isFields(inner) ? inner[key] : undefined), value);

export const nameOf = ({ value }: Field): string =>
  String(peek(value, "metadata", "name") ?? peek(value, "metadata", "generateName") ?? "");

export const titleOf = (object: Field): string => `${kindOf(object)}/${nameOf(object)}`;

export const listAt = (value: unknown, ...keys: string[]): unknown[] => [peek(value, ...keys) ?? []].flat();

export const refersTo = (reference: unknown, object: Field): boolean =>
  peek(reference, "kind") === kindOf(object) && peek(reference, "name") === nameOf(object);

/** An object with no namespace may be applied to any. */
export function mayShareNamespace(a: Field, b: Field): boolean {
  const [first, second] = [a, b].map(({ value }) => peek(value, "metadata", "namespace"));
  return !first || !second || first === second;
}

/** Every value of a key, at any depth. */
export function valuesOf(key: string, value: unknown): unknown[] {
  if (typeof value !== "object" || value === null) return [];
  return Object.entries(value).flatMap(([name, inner]) => (name === key ? [inner] : valuesOf(key, inner)));
}

/** What `kubectl get` shows, and nobody wrote. */
const SERVER_FIELDS = ["uid", "resourceVersion", "generation", "creationTimestamp", "managedFields", "selfLink"];
const SERVER_ANNOTATION =
  /^(kubectl\.kubernetes\.io\/(last-applied-configuration|restartedAt)|deployment\.kubernetes\.io\/revision|batch\.kubernetes\.io\/job-tracking)$/;

export const isServerAnnotation = ({ key }: Field): boolean => SERVER_ANNOTATION.test(key);

export function skipBookkeeping(object: Field): void {
  for (const key of ["apiVersion", "kind", "status"]) object.get(key).use();
  for (const key of SERVER_FIELDS) object.get("metadata", key).use();
  for (const annotation of object.get("metadata", "annotations").fields())
    if (isServerAnnotation(annotation)) annotation.use();
}

export const mapOf = (fields: Field[]): Sketch => Object.fromEntries(fields.map((field) => [field.key, field]));

export const labelsAndAnnotations = (metadata: Field): Record<string, Sketch> => ({
  ...pick(metadata, "labels"),
  annotations: mapOf(
    metadata
      .get("annotations")
      .fields()
      .filter((annotation) => !isServerAnnotation(annotation)),
  ),
});

/** `wanted`, or the first of `wanted-2`, `wanted-3`… that is free. */
export function freeName(wanted: string, isTaken: (name: string) => boolean, maxLength = 63): string {
  for (let count = 1; ; count++) {
    const suffix = count === 1 ? "" : `-${count}`;
    const name = wanted.slice(0, maxLength - suffix.length).replace(/-+$/, "") + suffix;
    if (!isTaken(name)) return name;
  }
}
