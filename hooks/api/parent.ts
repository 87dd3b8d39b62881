import { z } from "zod";
import type { Parent } from "../kube/protocol.ts";
import { celMatches, withRules } from "./rules.ts";
import { DNS_LABEL, DNS_LABEL_FIX } from "./scalars.ts";

/** A parent whose spec has been parsed. Its status stays unchecked: it may be old, or missing. */
export type Parsed<Spec> = Omit<Parent, "spec"> & { spec: Spec };

/** What a user writes of an object. Its name goes into labels, Services and host names, so it is a DNS label. */
export const parentSchema = <Spec extends z.ZodType>(spec: Spec) =>
  withRules(z.object({ metadata: z.object({ name: z.string() }), spec }), {
    rule: `size(self.metadata.name) <= 63 && ${celMatches("self.metadata.name", DNS_LABEL)}`,
    holds: (self) => {
      const { name } = (self as { metadata: { name: string } }).metadata;
      return name.length <= 63 && DNS_LABEL.test(name);
    },
    message: DNS_LABEL_FIX,
    fieldPath: ".metadata.name",
  });
