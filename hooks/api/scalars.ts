import { z } from "zod";
import { canonicalQuantity, compareQuantities, QUANTITY, type Quantity } from "../kube/quantity.ts";
import { celMatches, patterned, type Rule, text, withRules } from "./rules.ts";

const LABEL = "[a-z0-9]([-a-z0-9]*[a-z0-9])?";
const SUBDOMAIN = `${LABEL}(\\.${LABEL})*`;
const LABEL_VALUE = "[A-Za-z0-9]([-A-Za-z0-9_.]{0,61}[A-Za-z0-9])?";
const CONTROL = "\\x00-\\x1f\\x7f";

export const DNS_LABEL = new RegExp(`^${LABEL}$`);
export const DNS_LABEL_FIX =
  "must be at most 63 lower-case letters, digits and '-', with a letter or digit at each end, such as my-model";
export const LABEL_KEY = `(${SUBDOMAIN}/)?${LABEL_VALUE}`;
export const ONE_LINE = `[^${CONTROL}]*`;

export const dnsLabel = text(DNS_LABEL, 63, DNS_LABEL_FIX);

export const objectName = text(
  new RegExp(`^${SUBDOMAIN}$`),
  253,
  "must be an object's name: lower-case letters, digits, '-' and '.', with a letter or digit at each end",
);

const LABEL_VALUE_FIX = "must be a label value: letters, digits, '-', '_' and '.', with a letter or digit at each end";
export const labelValue = text(new RegExp(`^(${LABEL_VALUE})?$`), 63, LABEL_VALUE_FIX);
export const nestedLabelValue = patterned(new RegExp(`^(${LABEL_VALUE})?$`), 63, LABEL_VALUE_FIX);

const DATA_KEY = /^\.?[-_A-Za-z0-9][-._A-Za-z0-9]*$/;
const DATA_KEY_FIX = "must be a key of the Secret or ConfigMap: letters, digits, '-', '_' and '.'";
export const dataKey = text(DATA_KEY, 253, DATA_KEY_FIX);
export const nestedDataKey = patterned(DATA_KEY, 253, DATA_KEY_FIX);

const STEP = `(\\.|\\.?[^/.${CONTROL}][^/${CONTROL}]*)`;
/** A path that stays inside a volume. */
export const INNER_PATH = `${STEP}(/${STEP})*/?`;
export const INNER_PATH_FIX =
  "must be a path inside the volume, such as runs/first, with no '/' at its start and no '..'";

export const specName = text(
  new RegExp(`^[^ ${CONTROL}](${ONE_LINE}[^ ${CONTROL}])?$`),
  253,
  "must be one line of text, not empty, with no space at either end",
);

export const gpuResourceName = withRules(
  text(
    new RegExp(`^${SUBDOMAIN}/${LABEL_VALUE}$`),
    200,
    "must be a device plugin's resource name, such as nvidia.com/gpu or nvidia.com/mig-1g.10gb",
  ),
  {
    rule: "(!self.contains('kubernetes.io/') || self.startsWith('deviceclass.resource.kubernetes.io/')) && !self.startsWith('requests.')",
    holds: (self) =>
      (!self.includes("kubernetes.io/") || self.startsWith("deviceclass.resource.kubernetes.io/")) &&
      !self.startsWith("requests."),
    message: "is a name that Kubernetes keeps for itself; use the device plugin's, such as nvidia.com/gpu",
  },
);

const REGISTRY = "([-.A-Za-z0-9]+|\\[[0-9a-fA-F:]+\\])(:[0-9]+)?/";
const REPOSITORY = "[a-z0-9]+(([./]|__?|-+)[a-z0-9]+)*";

export const image = text(
  new RegExp(`^(${REGISTRY})?${REPOSITORY}(:\\w[-.\\w]{0,127})?(@[a-z0-9]+:[0-9a-f]{32,})?$`),
  512,
  "must be an image such as python:3.12 or registry.example.com/team/app:v1, with a lower-case name and no spaces",
);

export const portNumber = z.int().min(1).max(65535);

export const PORT_NAME = /^([0-9]+-)*[0-9]*[a-z][a-z0-9]*(-[a-z0-9]+)*$/;

export const int32 = z.int().min(0).max(2147483647);

export const pullPolicy = z.enum(["Always", "IfNotPresent", "Never"]);

export const gpuCount = z.int().min(0).max(1024);

export const celQuantity = (subject: string): string => `quantity(string(${subject}))`;

/** A whole number or a string. Its bounds are OpenAPI keywords, which cost nothing of the CEL budget. */
export function intOrString(
  { minimum, maximum, pattern }: { minimum: number; maximum?: number; pattern: RegExp },
  message: string,
): z.ZodType<string | number, string | number> {
  const fits = (self: string | number): boolean =>
    typeof self === "string" ? pattern.test(self) : self >= minimum && self <= (maximum ?? self);
  return z
    .union([z.int(), z.string().max(64, { abort: true })])
    .refine(fits, { message, abort: true })
    .meta({
      "x-kubernetes-int-or-string": true,
      minimum,
      ...(maximum !== undefined && { maximum }),
      maxLength: 64,
      pattern: pattern.source,
      patternErrorMessage: message,
    });
}

/** On Kubernetes 1.30, one CEL match on a quantity takes two thirds of a rule's budget, so none fits in a list. */
export const nestedQuantity = intOrString(
  { minimum: 0, pattern: QUANTITY },
  'must be a quantity such as 500m, "0.5" or 16Gi (not GB)',
).transform(canonicalQuantity);

/** A value that is no quantity has its own complaint. */
export const isAtMost = (amount: Quantity, limit: Quantity): boolean =>
  ![amount, limit].every((value) => QUANTITY.test(String(value))) || compareQuantities(amount, limit) <= 0;

function quantity(least: string, most: string, message: string): z.ZodType<string, Quantity> {
  const withinBounds: Rule<Quantity> = {
    rule: [
      `(type(self) == int || ${celMatches("self", QUANTITY)})`,
      `!${celQuantity("self")}.isLessThan(quantity('${least}'))`,
      `!${celQuantity("self")}.isGreaterThan(quantity('${most}'))`,
    ].join(" && "),
    holds: (self) =>
      QUANTITY.test(String(self)) && compareQuantities(self, least) >= 0 && compareQuantities(self, most) <= 0,
    message,
  };
  const written = z.union([z.int(), z.string().max(64, { abort: true })]).meta({
    "x-kubernetes-int-or-string": true,
    maxLength: 64,
    pattern: QUANTITY.source,
    patternErrorMessage: message,
  });
  return withRules(written, withinBounds).transform(canonicalQuantity);
}

// The lower bound catches a missing suffix, and `m` (thousandths of a byte) written for `Mi`.
export const bytes = quantity(
  "1Mi",
  "1Ei",
  "must be a size from 1Mi to 1Ei, such as 512Mi or 16Gi (not GB, and not m)",
);

export const cores = quantity("0", "1M", 'must be a number of cores, such as 4, "0.5" or 500m');
