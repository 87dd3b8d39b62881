import { DEFINITIONS } from "../../hooks/api/definitions.ts";
import { API_VERSION, GROUP } from "../../hooks/api/group.ts";
import type { Fields } from "../../hooks/kube/fields.ts";
import { errorAt, type Finding } from "../manifests/problem.ts";
import { closest, oneOf } from "./suggest.ts";

const KINDS = Object.keys(DEFINITIONS);

/** An object that was meant to be ours must not pass as another kind for a slip in its first two lines. */
export function typeFindings(object: Fields): Finding[] {
  const apiVersion = typeof object.apiVersion === "string" ? object.apiVersion : "";
  const kind = typeof object.kind === "string" ? object.kind : "";
  const group = apiVersion.split("/")[0] ?? "";
  // No custom kind lives in a group without a dot.
  const meantForUs = closest(group, [GROUP]) || (!group.includes(".") && closest(kind, KINDS));
  if (!meantForUs) return [];
  return [
    ...(apiVersion === API_VERSION ? [] : [errorAt(["apiVersion"], `must be ${API_VERSION}`)]),
    ...(KINDS.includes(kind) ? [] : [errorAt(["kind"], `is not a kind of ${GROUP}; ${oneOf(kind, KINDS)}`)]),
  ];
}
