import { canonicalJson } from "../../kube/names.ts";
import type { Deployment } from "../../kube/objects.ts";
import { OLD_POD_FIRST } from "../../kube/workload.ts";
import { isLaunched } from "../allocation/ledger.ts";
import type { Seen } from "../observe.ts";
import type { Decision } from "../state.ts";
import { idleTemplate, unitDeployment } from "../workload/deployment.ts";

/** Once there is a ledger to keep, the Deployment stays, with no replica while it runs nothing. */
export function deploymentFor(seen: Seen, { state, ledger }: Decision): Deployment | undefined {
  const { unit, applied } = seen;
  const build = (spec: Parameters<typeof unitDeployment>[2]): Deployment =>
    unitDeployment(unit.metadata.name, ledger, spec);
  const { strategy = OLD_POD_FIRST, paused, template } = applied?.spec ?? {};
  if (state.is === "Launching" && state.template) {
    // Recreate waits for the old pod's end. A unit on a new slot must not: its old pod may be on a lost node.
    const isNewSlot = ledger.allocation.slot && !isLaunched(seen.ledger);
    return build({ replicas: 1, strategy: isNewSlot ? OLD_POD_FIRST : { type: "Recreate" }, template: state.template });
  }
  if (state.is === "Staging" && state.template)
    return build({ replicas: 1, strategy, paused: true, template: state.template });
  if (ledger.revision !== undefined && template) return build({ replicas: 1, strategy, paused, template });

  // Policy may refuse every update of a Deployment that it would no longer admit. The claim has a copy of the ledger.
  // Only the ledger can remember an idle stop, so a unit whose Deployment went for that would start again.
  if (state.is === "Stopped" && state.why !== "Idle" && applied?.spec?.replicas && seen.syncFailed) return undefined;
  const isOnRecord = canonicalJson(ledger.allocation) === canonicalJson(seen.recorded);
  if (!seen.deployment && isOnRecord && !ledger.allocation.run && !ledger.guardAskedAt) return undefined;
  // An image that policy has let in before is the most likely to pass again.
  const image = template?.spec?.containers[0]?.image ?? unit.spec.image ?? seen.settings.busyboxImage;
  return build({
    replicas: 0,
    strategy,
    template: applied?.spec?.replicas === 0 && template ? template : idleTemplate(unit, image),
  });
}
