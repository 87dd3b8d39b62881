import type { Needs } from "../../grants/claim.ts";
import { quotaUseOf } from "../../grants/shape.ts";
import { canonicalJson } from "../../kube/names.ts";
import { quotaUse } from "../../kube/resources.ts";
import { allOf } from "../../kube/selectors.ts";
import { unlessEmpty } from "../../kube/workload.ts";
import type { Seen } from "../observe.ts";
import type { Decision } from "../state.ts";
import { plainPvcsOf, podSpec } from "../workload/pod.ts";
import { chooseSource, shapeFrom } from "./source.ts";

/** What the pool must know to tell whether the unit's pod can run on a slot. Most units have nothing to add. */
export function needsOf(seen: Seen, { state, ledger }: Decision): Needs | undefined {
  const { unit, settings } = seen;
  const { spec } = unit;
  const shape = state.is === "WaitingForSlot" ? shapeFrom(chooseSource(seen)) : undefined;
  if (!shape && !ledger.allocation.slot) return undefined;
  const labels = Object.entries(spec.nodeSelector ?? {}).map(([key, value]) => ({
    key,
    operator: "In",
    values: [value],
  }));
  const quota = shape && quotaUse(podSpec(unit, shape, settings));
  const needs = {
    gpuType: spec.gpuType,
    nodes: allOf(
      labels.length > 0 ? [{ matchExpressions: labels }] : undefined,
      spec.affinity?.nodeAffinity?.requiredDuringSchedulingIgnoredDuringExecution?.nodeSelectorTerms,
    ),
    pvcs: unlessEmpty(plainPvcsOf(spec)),
    quota: shape && canonicalJson(quota) !== canonicalJson(quotaUseOf(shape)) ? quota : undefined,
  };
  return Object.values(needs).some(Boolean) ? needs : undefined;
}
