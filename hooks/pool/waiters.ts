import type { Claim } from "../grants/claim.ts";
import { isPlaced } from "../kube/diagnosis.ts";
import { allOf } from "../kube/selectors.ts";
import type { Seen, Slot } from "./observe.ts";
import { type SlotTemplate, slotTemplate } from "./placeholder.ts";
import { type Constraint, constraintsOf, unmetOn } from "./reach.ts";

/** A claim in the queue, and where its unit can run. */
export interface Waiter {
  claim: Claim;
  constraints: Constraint[];
  /** Of a placeholder that only such a node may take. Waiters with the same constraints share one. */
  template: SlotTemplate;
}

export function waitersOf(seen: Seen, queue: Claim[]): Waiter[] {
  const templates = new Map<string, SlotTemplate>();
  return queue.map((claim) => {
    const constraints = constraintsOf(seen, claim);
    const nodes = allOf(...constraints.map((each) => each.nodes)) ?? [];
    const key = JSON.stringify(nodes);
    const template = templates.get(key) ?? slotTemplate(seen.pool, seen.settings, nodes);
    templates.set(key, template);
    return { claim, constraints, template };
  });
}

/** Takes from `slots` one that is not warm yet, and may turn out to be of use to this waiter. */
export const takeComing = (seen: Seen, slots: Slot[], { constraints }: Waiter): Slot | undefined =>
  take(slots, ({ placeholders, holder }) => {
    const node = placeholders.find(isPlaced)?.spec?.nodeName ?? holder?.grant.node;
    return !node || !unmetOn(seen, node, constraints);
  });

/** Removes the first item that matches, and returns it. */
export function take<Item>(items: Item[], matches: (item: Item) => boolean): Item | undefined {
  const position = items.findIndex(matches);
  return position < 0 ? undefined : items.splice(position, 1)[0];
}
