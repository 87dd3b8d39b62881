import { withAssignedIds } from "./assigned-ids.ts";
import type { HookContext, Hooks, Parent, RelatedRule, SyncRequest } from "./protocol.ts";
import type { Settings } from "./settings.ts";
import { type Answer, respond } from "./status.ts";

interface Kind<Parsed> {
  parse: (parent: Parent) => { ok: true; value: Parsed } | { ok: false; message: string };
  answer: (parent: Parsed, request: SyncRequest, context: HookContext) => Answer<object>;
  /** For an invalid spec. It must keep every child: one that is left out would be deleted. */
  keepChildren: (request: SyncRequest, context: HookContext) => Omit<Answer<object>, "facts">;
  relatedRules: (parent: Parent, settings: Settings) => RelatedRule[];
}

const withIds = (answer: Answer<object>, { podIds }: Settings): Answer<object> =>
  podIds === "assigned"
    ? { ...answer, children: answer.children.map((child) => child && withAssignedIds(child)) }
    : answer;

export const hooksFor = <Parsed>({ parse, answer, keepChildren, relatedRules }: Kind<Parsed>): Hooks => ({
  sync(request, context) {
    const parsed = parse(request.parent);
    if (parsed.ok)
      return respond(request, withIds(answer(parsed.value, request, context), context.settings), context.now);
    const kept = keepChildren(request, context);
    const facts = [{ type: "Ready", holds: false, reason: "InvalidSpec", message: parsed.message }];
    return respond(request, { ...kept, fields: { phase: "Failed", ...kept.fields }, facts }, context.now);
  },
  customize({ parent }, settings) {
    const limitRanges = { apiVersion: "v1", resource: "limitranges", namespace: parent.metadata.namespace };
    return { relatedResources: [...relatedRules(parent, settings), limitRanges] };
  },
});
