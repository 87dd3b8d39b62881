import { isDeepStrictEqual } from "node:util";
import type { z } from "zod";
import type { Kind } from "../../hooks/api/group.ts";
import { mergePatch } from "../../hooks/kube/merge-patch.ts";
import { invalid } from "../errors.ts";
import { mustGet, type Stored } from "../kube/cluster.ts";
import { SCHEMAS } from "./create.ts";
import { issuesOf, refuse } from "./input.ts";
import { untilStored } from "./retry.ts";
import { type Call, workNamespace } from "./route.ts";

const isUnknownField = ({ code }: z.core.$ZodIssue): boolean => code === "unrecognized_keys";

/** Merges the body into the stored spec. `fields` says what the body may name; `admit` sees the change before it is made. */
export function update<K extends Kind>(
  call: Call,
  kind: K,
  fields: z.ZodType,
  admit?: (after: Stored<K>, before: Stored<K>) => Promise<void>,
): Promise<Stored<K>> {
  const { cluster, target } = call;
  const { name = target, ...patch } = call.body;
  if (name !== target) throw invalid(`name: cannot be changed; leave it out, or give ${target}`);
  // Unknown fields are sought in the body alone. Newer CRDs may have put some in the stored spec, and those stay.
  const unknown = issuesOf(fields, patch).filter(isUnknownField);
  if (unknown.length > 0) throw refuse(unknown);

  return untilStored(async () => {
    const before = await mustGet(cluster, kind, workNamespace(call), target);
    const after = { ...before, spec: mergePatch(before.spec, patch) } as Stored<K>;
    if (isDeepStrictEqual(after.spec, before.spec)) return before;

    const issues = issuesOf(SCHEMAS[kind], after).filter((issue) => !isUnknownField(issue));
    if (issues.length > 0) throw refuse(issues);
    await admit?.(after, before);
    return cluster.replace(after);
  });
}
