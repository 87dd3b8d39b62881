import { z } from "zod";
import { DNS_LABEL, DNS_LABEL_FIX, LABEL_KEY, labelValue } from "../../hooks/api/scalars.ts";

const KEY_FIX = "is not a valid key; use up to 63 letters, digits, '-', '_' and '.', after an optional domain and '/'";

const keyedBy = (key: RegExp, value: z.ZodString): z.ZodType =>
  z.record(z.string(), value).superRefine((map, context) => {
    for (const name of Object.keys(map)) {
      if (!key.test(name)) context.addIssue({ code: "custom", path: [name], message: KEY_FIX });
    }
  });

/** What the API server asks of any object's metadata. */
export const metadataSchema = z.object({
  metadata: z.object({
    namespace: z
      .string()
      .refine((name) => name === "" || (name.length <= 63 && DNS_LABEL.test(name)), DNS_LABEL_FIX)
      .optional(),
    labels: keyedBy(new RegExp(`^${LABEL_KEY}$`), labelValue).optional(),
    annotations: keyedBy(new RegExp(`^${LABEL_KEY}$`, "i"), z.string()).optional(),
  }),
});
