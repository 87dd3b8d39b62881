import { z } from "zod";
import { noneOf, text, withRules } from "./rules.ts";
import { dataKey, image, ONE_LINE, objectName, portNumber } from "./scalars.ts";

export const SSH_REASONS = ["UnitSSHPending", "UnitSSHReady", "UnitSSHFailed"] as const;

const username = withRules(
  text(/^[a-z_][-a-z0-9_]*$/, 32, "must be lower-case letters, digits, '_' and '-', and start with a letter or '_'"),
  noneOf(["sshd"], "is the SSH server's own account; choose another name, such as runtime"),
);

const KEY_TYPE = "ssh-(ed25519|rsa)|ecdsa-sha2-nistp(256|384|521)|sk-(ssh-ed25519|ecdsa-sha2-nistp256)@openssh\\.com";

// A final line end is let through, since a YAML block or a pasted file has one.
const publicKey = text(
  new RegExp(`^(${KEY_TYPE}) +[A-Za-z0-9+/]+={0,2}( ${ONE_LINE})?\\r?\\n?$`),
  4096,
  "must be one public key on one line, as in id_ed25519.pub: its type, its base64 text, and an optional comment",
).trim();

// These reach frpc's templated configuration and a shell command in status, so they allow no punctuation of either.
const HOST_LABEL = "[A-Za-z0-9]([-A-Za-z0-9]{0,61}[A-Za-z0-9])?";
const HOST = `${HOST_LABEL}(\\.${HOST_LABEL})*`;

const domain = text(
  new RegExp(`^${HOST}$`),
  253,
  "must be a DNS name such as ssh.example.com, with no wildcard, scheme or port",
).toLowerCase();

const address = text(
  new RegExp(`^${HOST}$`),
  253,
  "must be a host name or an IPv4 address, such as frps.example.com, with no scheme or port",
).toLowerCase();

export const sshSpecSchema = withRules(
  z.strictObject({
    enabled: z.boolean().default(false).describe("Runs an SSH server beside the workload, with the same storage."),
    authorizedKeys: z
      .array(publicKey)
      .max(64)
      .default([])
      .describe("The public keys that may log in, one per item. Changing them replaces the pod."),
    username: username.default("runtime").describe("The login name."),
    port: z
      .int()
      .min(1024)
      .max(65535)
      .default(2222)
      .describe("The SSH server's port in the pod. It runs without root."),
    serverAddr: address
      .optional()
      .describe("The frps that the tunnel dials. Default: the install's. With none, SSH goes by kubectl port-forward."),
    serverPort: portNumber.default(7000).describe("The port of frps that the tunnel dials."),
    token: z
      .string()
      .max(4096)
      .optional()
      .describe("The frps token, readable by whoever can read this unit. Prefer `tokenSecretRef`."),
    tokenSecretRef: z
      .strictObject({
        name: objectName.describe("The name of a Secret in this namespace."),
        key: dataKey.default("token").describe("The key in that Secret."),
      })
      .optional()
      .describe("Takes the frps token from a Secret."),
    connectHost: address.optional().describe("The host that users connect to. Default: `serverAddr`."),
    connectPort: portNumber.default(1337).describe("The port that users connect to: frps's HTTP CONNECT port."),
    domainSuffix: domain
      .optional()
      .describe("The unit's host is `<name>.<namespace>.<domainSuffix>`. Default: the install's."),
    clientName: objectName
      .optional()
      .describe("The tunnel's name on frps, after the namespace. Default: the unit's name."),
    clientDomain: domain.optional().describe("The unit's whole host name, in place of the one from `domainSuffix`."),
    image: image.optional().describe("Replaces the SSH server's image."),
    frpImage: image.optional().describe("Replaces the tunnel's image."),
  }),
  {
    rule: "!self.enabled || (has(self.authorizedKeys) && size(self.authorizedKeys) > 0)",
    holds: (self) => !self.enabled || self.authorizedKeys.length > 0,
    message: "needs at least one public key while SSH is enabled; add the line from your id_ed25519.pub",
    fieldPath: ".authorizedKeys",
  },
  {
    rule: "!has(self.token) || !has(self.tokenSecretRef)",
    holds: (self) => self.token === undefined || self.tokenSecretRef === undefined,
    message: "cannot go with tokenSecretRef; remove one of the two",
    fieldPath: ".token",
  },
);

export const sshStatusSchema = z.object({
  phase: z.enum(["Disabled", "Pending", "Ready", "Failed"]).describe("SSH access in one word."),
  username: z.string().optional().describe("The login name."),
  targetHost: z.string().optional().describe("The host name to give to ssh."),
  connectHost: z.string().optional().describe("The host of the proxy that ssh goes through."),
  connectPort: z.int().optional().describe("The port of that proxy."),
  hostKeyFingerprint: z.string().optional().describe("The fingerprint that ssh shows at the first login."),
  hostPublicKey: z.string().optional().describe("The host's public key, for known_hosts."),
  accessCommand: z.string().optional().describe("The command that logs in."),
});

export type SshSpec = z.output<typeof sshSpecSchema>;
export type SshStatus = z.output<typeof sshStatusSchema>;
export type SshReason = (typeof SSH_REASONS)[number];
