import type { z } from "zod";
import type { Definition } from "../../hooks/api/definitions.ts";
import { type Fields, isFields } from "../../hooks/kube/fields.ts";
import { asStored } from "../../simulator/api/as-stored.ts";
import { definitionOf, strictSchemaOf } from "../../simulator/api/crd-schema.ts";
import { errorAt, type Finding, fieldName, type Path, type Problem, warningAt } from "../manifests/problem.ts";
import type { Manifest } from "../manifests/read.ts";
import { metadataSchema } from "./metadata.ts";
import { typeFindings } from "./recognize.ts";
import { structureFindings } from "./structure.ts";

// The rest repeat what the CRD's structure has shown, in worse words.
const RULE_ISSUES = ["custom", "invalid_format"];

const ruleFindings = (schema: z.ZodType, object: Fields): Finding[] =>
  (schema.safeParse(object).error?.issues ?? [])
    .filter((issue) => RULE_ISSUES.includes(issue.code))
    .map(({ path, message }) => errorAt(path as Path, message));

/** What the API server would refuse in one object. */
export function schemaFindings(written: Fields, definition: Definition, spelling: Manifest["spelling"]): Finding[] {
  const object = asStored(written);
  return onePerField([
    ...structureFindings(object, strictSchemaOf(definition), spelling),
    ...ruleFindings(definition.schema, object),
    ...ruleFindings(metadataSchema, object),
  ]);
}

function findingsOf(manifest: Manifest, definition: Definition): Finding[] {
  const nulls: Path[] = [];
  const object = asStored(manifest.object, (path) => nulls.push(path));
  return onePerField([
    ...schemaFindings(object, definition, manifest.spelling),
    ...nulls
      .filter(([top]) => top === "spec")
      .map((path) => warningAt(path, "has no value, and server-side apply may refuse that; fill it in or remove it")),
    ...manifest.findings,
  ]);
}

/** A field's first error, or else its first warning. */
function onePerField(all: Finding[]): Finding[] {
  const byField = new Map<string, Finding>();
  for (const finding of all) {
    const earlier = byField.get(fieldName(finding.path));
    if (!earlier || (earlier.severity === "warning" && finding.severity === "error")) {
      byField.set(fieldName(finding.path), finding);
    }
  }
  return [...byField.values()];
}

const metadataOf = ({ object }: Manifest): Fields => (isFields(object.metadata) ? object.metadata : {});

const titleOf = (manifest: Manifest): string =>
  [manifest.object.kind, metadataOf(manifest).name].filter((part) => typeof part === "string").join("/");

/** Notes where each object stands, and speaks up at its second appearance. */
function repeatFindings(manifest: Manifest, places: Map<string, string>): Finding[] {
  const { name, namespace } = metadataOf(manifest);
  if (typeof name !== "string") return [];
  // Files without a namespace may be bound for different ones.
  const identity = JSON.stringify([titleOf(manifest), namespace || { file: manifest.file }]);
  const earlier = places.get(identity);
  places.set(identity, `${manifest.file}:${manifest.locate([]).line}`);
  if (!earlier) return [];
  return [warningAt(["metadata", "name"], `is also defined at ${earlier}, which this would replace; rename one`)];
}

/** What the API server would refuse in the pools, units and storages. Other kinds are passed over. */
export function checkManifests(manifests: Manifest[]): Problem[] {
  const places = new Map<string, string>();
  return manifests.flatMap((manifest) => {
    const definition = definitionOf(manifest.object);
    const findings = definition
      ? [...findingsOf(manifest, definition), ...repeatFindings(manifest, places)]
      : typeFindings(manifest.object);
    return findings
      .map(({ severity, path, message }) => ({
        severity,
        file: manifest.file,
        ...manifest.locate(path),
        object: titleOf(manifest),
        field: fieldName(path),
        message,
      }))
      .sort((a, b) => a.line - b.line || a.column - b.column);
  });
}
