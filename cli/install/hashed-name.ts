import { createHash } from "node:crypto";
import type { GeneratedConfigMap } from "./kustomization.ts";

const REPLACED_DIGITS: Record<string, string> = { 0: "g", 1: "h", 3: "k", a: "m", e: "t" };

const sorted = (map: Record<string, string>): Record<string, string> =>
  Object.fromEntries(Object.entries(map).sort(([a], [b]) => (a < b ? -1 : 1)));

// kustomize hashes base64 as it prints it, in lines of 70 characters.
const wrapped = (map: Record<string, string>): Record<string, string> =>
  Object.fromEntries(
    Object.entries(map).map(([key, text]) => [key, text.length < 70 ? text : text.replace(/.{1,70}/g, "$&\n")]),
  );

/** The name that kustomize would give, so that moving between the two ways to install rolls no pod. */
export function hashedName({ metadata, kind, data, binaryData }: GeneratedConfigMap): string {
  const hashed = { binaryData: binaryData && sorted(wrapped(binaryData)), data: sorted(data), kind, name: "" };
  // Go's JSON encoder escapes these characters.
  const json = JSON.stringify(hashed).replace(
    /[<>&\u2028\u2029]/g,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
  const hash = createHash("sha256").update(json).digest("hex").slice(0, 10);
  return `${metadata.name}-${hash.replace(/./g, (digit) => REPLACED_DIGITS[digit] ?? digit)}`;
}
