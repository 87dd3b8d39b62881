import type { KubeObject } from "../kube/objects.ts";
import type { Definition } from "./definitions.ts";
import { GROUP, PLURAL, VERSION } from "./group.ts";
import { extendedSchemaOf, type JsonSchema, mapSchema, omitKeywords } from "./json-schema.ts";
import { celMatches } from "./rules.ts";
import { NOT_OBSERVED } from "./status.ts";

/** A failed `pattern` shows the user a regular expression. The same test in CEL can say the fix. */
function structural({ pattern, patternErrorMessage: message, ...node }: JsonSchema): JsonSchema {
  const pruning = omitKeywords(node, (keyword, value) => keyword === "additionalProperties" && value === false);
  const isIntOrString = node["x-kubernetes-int-or-string"];
  // A quantity with a rule of its own tests its pattern there.
  if (!pattern || (isIntOrString && node["x-kubernetes-validations"])) return pruning;
  if (!message || isIntOrString) return { ...pruning, pattern };
  const shape = { rule: celMatches("self", new RegExp(pattern)), message };
  return { ...pruning, "x-kubernetes-validations": [shape, ...(node["x-kubernetes-validations"] ?? [])] };
}

/** A status that the API server refused would leave the user with none, so only a list's keys are required. */
function lenient({ required: _, ...node }: JsonSchema): JsonSchema {
  const keys = node["x-kubernetes-list-map-keys"];
  return keys ? { ...node, items: { ...node.items, required: keys } } : node;
}

export const statusSchemaOf = (definition: Definition): JsonSchema => ({
  description: "What the controller last saw. It is output only.",
  ...mapSchema(extendedSchemaOf(definition.status), lenient),
});

/** The CRD's `openAPIV3Schema`. */
export function crdSchemaOf(definition: Definition): JsonSchema {
  const written = mapSchema(extendedSchemaOf(definition.schema), structural);
  return {
    description: definition.description,
    ...written,
    required: ["spec"],
    properties: {
      apiVersion: { type: "string", description: "The API group and version of this object." },
      kind: { type: "string", description: "The kind of this object." },
      ...written.properties,
      metadata: { type: "object", properties: { name: { type: "string" } } },
      // Without an observed generation, kstatus takes an object that has no status yet for current.
      status: { ...statusSchemaOf(definition), default: { observedGeneration: NOT_OBSERVED } },
    },
  };
}

export function crdOf(definition: Definition): KubeObject & { spec: object } {
  const { kind, shortNames, columns, scale } = definition;
  return {
    apiVersion: "apiextensions.k8s.io/v1",
    kind: "CustomResourceDefinition",
    metadata: {
      name: `${PLURAL[kind]}.${GROUP}`,
      labels: { "app.kubernetes.io/name": "gpu-runtime" },
      // Deleting a CRD deletes every object of its kind, and with them their volumes.
      annotations: { "argocd.argoproj.io/sync-options": "Prune=false,Delete=false" },
    },
    spec: {
      group: GROUP,
      scope: "Namespaced",
      names: {
        kind,
        listKind: `${kind}List`,
        plural: PLURAL[kind],
        singular: kind.toLowerCase(),
        shortNames,
        categories: ["gpu"],
      },
      versions: [
        {
          name: VERSION,
          served: true,
          storage: true,
          subresources: { status: {}, ...(scale && { scale }) },
          additionalPrinterColumns: columns,
          schema: { openAPIV3Schema: crdSchemaOf(definition) },
        },
      ],
    },
  };
}
