import type { Scalar } from "yaml";

// kubectl's parser (go-yaml v2) follows neither YAML 1.1 nor 1.2: it has the former's booleans and octals, but
// leaves dates and base-60 numbers as text.
const NULL = /^(|~|null|Null|NULL)$/;
const TRUE = /^(y|Y|yes|Yes|YES|on|On|ON|true|True|TRUE)$/;
const FALSE = /^(n|N|no|No|NO|off|Off|OFF|false|False|FALSE)$/;
const NOT_FINITE = /^([-+]?\.(inf|Inf|INF)|\.(nan|NaN|NAN))$/;
const PREFIXED = /^0(x[0-9a-f]+|o[0-7]+|b[01]+)$/i;
const DECIMAL = /^(\.[0-9]+|[0-9]+(\.[0-9]*)?)(e[-+]?[0-9]+)?$/i;
const OCTAL = /^0[0-7]+$/;

const TYPED_TAG = /^tag:yaml.org,2002:(int|float|bool|null)$/;
const BINARY_TAG = "tag:yaml.org,2002:binary";

export type ScalarValue = string | number | boolean | null;

function numberIn(text: string): number | undefined {
  if (!/^([-+0-9]|\.[0-9])/.test(text)) return undefined;
  const digits = text.replaceAll("_", "").replace(/^[-+]/, "");
  if (!PREFIXED.test(digits) && !DECIMAL.test(digits)) return undefined;
  const size = OCTAL.test(digits) ? Number.parseInt(digits, 8) : Number(digits);
  if (!Number.isFinite(size)) return undefined;
  return text.startsWith("-") ? 0 - size : size;
}

function resolve(text: string): ScalarValue {
  if (NULL.test(text)) return null;
  if (TRUE.test(text)) return true;
  if (FALSE.test(text)) return false;
  if (NOT_FINITE.test(text)) return Number.NaN;
  return numberIn(text) ?? text;
}

/** The value that kubectl gives a scalar of YAML's failsafe schema. NaN stands for what JSON cannot hold. */
export function scalarValue({ source: text, tag, type }: Pick<Scalar.Parsed, "source" | "tag" | "type">): ScalarValue {
  if (tag === BINARY_TAG) return Buffer.from(text, "base64").toString();
  return (tag ? TYPED_TAG.test(tag) : type === "PLAIN") ? resolve(text) : text;
}
