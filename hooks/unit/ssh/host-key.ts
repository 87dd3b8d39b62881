import type { GPUUnit } from "../../api/unit.ts";
import { LABEL } from "../../kube/labels.ts";
import type { Secret } from "../../kube/objects.ts";
import type { HookContext } from "../../kube/protocol.ts";
import { keyPairFrom, SEED_BYTES } from "./key-format.ts";
import { hostKeyName } from "./names.ts";

export const PRIVATE_KEY_FILE = "ssh_host_ed25519_key";
const PUBLIC_KEY_FILE = `${PRIVATE_KEY_FILE}.pub`;

/** Read from the stored Secret alone: a key that we only offered may have lost to one that the cache hides. */
export function publicHostKey(stored: Secret | undefined): string | undefined {
  const text = Buffer.from(stored?.data?.[PUBLIC_KEY_FILE] ?? "", "base64").toString();
  return /^[\w@.-]+ [A-Za-z0-9+/=]+/.exec(text)?.[0];
}

/**
 * Keeps the stored key without naming it. We never own `data`, so the merge leaves it alone, and the key
 * leaves Metacontroller's last-applied annotation, which `kubectl describe` and dashboards show.
 */
export const keptHostKey = (unit: GPUUnit): Secret => ({
  apiVersion: "v1",
  kind: "Secret",
  metadata: { name: hostKeyName(unit), labels: { [LABEL.unit]: unit.metadata.name } },
});

/** If a stale cache hides the Secret, the new key goes into a create, which the API server turns down. */
export function hostKeySecret(unit: GPUUnit, stored: Secret | undefined, context: HookContext): Secret {
  if (stored?.data?.[PRIVATE_KEY_FILE]) return keptHostKey(unit);
  const { privateKey, publicKey } = keyPairFrom(context.randomBytes(SEED_BYTES));
  return { ...keptHostKey(unit), stringData: { [PRIVATE_KEY_FILE]: privateKey, [PUBLIC_KEY_FILE]: publicKey } };
}
