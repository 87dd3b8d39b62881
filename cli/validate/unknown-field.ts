import type { JsonSchema } from "../../hooks/api/json-schema.ts";
import { closest } from "./suggest.ts";

/** Our names for what a pod, a claim or a Service calls otherwise. */
const OUR_NAMES = new Map([
  ["containerPort", "port"],
  ["env", "envs"],
  ["storage", "size"],
  ["image", "fromImage"],
  ["storageClass", "storageClassName"],
]);

function pathsTo(name: string, schema: JsonSchema, path: string): string[] {
  if (schema.items) return pathsTo(name, schema.items, `${path}[]`);
  const children = Object.entries(schema.properties ?? {});
  if (children.some(([child]) => child === name)) return [`${path}.${name}`];
  return children.flatMap(([child, node]) => pathsTo(name, node, `${path}.${child}`));
}

// An init container has most of the workload's fields, and is the less likely of the two to be meant.
const isOutsideLists = (path: string): boolean => !path.includes("[]");

/** The field beside it that an unknown one was meant to be. */
export function intendedField(name: string, holder: JsonSchema): string | undefined {
  const siblings = Object.keys(holder.properties ?? {});
  return siblings.find((sibling) => sibling === OUR_NAMES.get(name)) ?? closest(name, siblings);
}

/** The likely cause of an unknown field: a misspelling, a wrong indentation, or a pod's habits. */
export function unknownFieldFix(name: string, holder: JsonSchema, root: JsonSchema): string {
  const near = intendedField(name, holder);
  if (near) return `did you mean ${near}?`;

  const homes = ["spec", "metadata"].flatMap((top) =>
    [...new Set([name, OUR_NAMES.get(name) ?? name])].flatMap((each) =>
      pathsTo(each, root.properties?.[top] ?? {}, top),
    ),
  );
  const [home, ...others] = homes.some(isOutsideLists) ? homes.filter(isOutsideLists) : homes;
  if (home && others.length === 0) return `did you mean ${home}? Check the indentation`;
  return `remove it, or use one of ${Object.keys(holder.properties ?? {}).join(", ")}`;
}
