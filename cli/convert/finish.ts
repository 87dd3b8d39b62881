import type { z } from "zod";
import { DEFINITIONS } from "../../hooks/api/definitions.ts";
import { API_VERSION, type Kind } from "../../hooks/api/group.ts";
import type { Fields } from "../../hooks/kube/fields.ts";
import { fieldName, type Path } from "../manifests/problem.ts";
import { schemaFindings } from "../validate/check.ts";
import { Draft, type Sketch } from "./draft.ts";
import type { Field } from "./field.ts";

/** What a pod may have and a unit may not, by the field that the schema refuses. The group is the part to drop. */
const DISPENSABLE = [
  /^(.*\.envs\[\d+\])\.(name|valueFrom|valueFrom\.resourceFieldRef\.\w+)$/,
  /^(.*\.envFrom\[\d+\])\.prefix$/,
  /^(.*\.volumeMounts\[\d+\])\.mountPath$/,
  /^(.*\.capabilities\.add\[\d+\])$/,
  /^(.*\.(httpGet|tcpSocket)\.host)$/,
  /^(.*\.httpHeaders\[\d+\])\.name$/,
  /^(.*\.sources\[\d+\])$/,
  /^(.*\.(workingDir|emptyDir\.medium))$/,
  /^(.*\.(postStart|preStop))$/,
  /^(.*(Probe|postStart|preStop))\.(httpGet|tcpSocket)\.port$/,
];

interface Excess {
  path: Path;
  advice: string;
}

function excessIn(issue: z.core.$ZodIssue): Excess[] {
  const path = issue.path as Path;
  if (issue.code === "unrecognized_keys") {
    const advice = "a unit has no such field; check its spelling, or do without it";
    return issue.keys.map((key) => ({ path: [...path, key], advice }));
  }
  // A value that is missing or of the wrong type is a mistake in the input, which Kubernetes would refuse too.
  if (issue.code === "invalid_type" || issue.code === "invalid_union") return [];
  const part = DISPENSABLE.map((pattern) => pattern.exec(fieldName(path))?.[1]).find(Boolean);
  const end = path.findIndex((_, index) => fieldName(path.slice(0, index + 1)) === part);
  return part
    ? [{ path: path.slice(0, end + 1), advice: `${fieldName(path.slice(end + 1))} ${issue.message}`.trim() }]
    : [];
}

const PLACEHOLDER = /\{\{|\$\{?[A-Za-z_]|<[-\w ]+>/;

/** Makes an object that validates: what the schema refuses is dropped with a warning, or else is an error. */
export function finish(kind: Kind, source: Field, body: { metadata: Sketch; spec: Sketch }): Fields {
  const definition = DEFINITIONS[kind];
  const draft = new Draft({ apiVersion: API_VERSION, kind, ...body }, source);
  const nextExcess = (): Excess | undefined =>
    definition.schema.safeParse(draft.value).error?.issues.flatMap(excessIn)[0];
  for (let excess = nextExcess(); excess; excess = nextExcess()) {
    draft.originOf(excess.path).drop(excess.advice);
    draft.remove(excess.path);
  }

  const object = draft.value as Fields;
  for (const { path, message } of schemaFindings(object, definition, (at) => draft.originOf(at).spelling)) {
    const origin = draft.originOf(path);
    const isPlaceholder = PLACEHOLDER.test(origin.text ?? "");
    const subject = origin.key === path.at(-1) ? "" : `as ${fieldName(path)}: `;
    origin.fail(
      isPlaceholder
        ? `${origin.text} is a placeholder; fill it in, or pipe the file through envsubst or helm template`
        : `${subject}${message}`,
    );
  }
  return object;
}
