import { createHash, createPrivateKey, createPublicKey } from "node:crypto";

export const SEED_BYTES = 32;

const KEY_TYPE = "ssh-ed25519";
const PKCS8_ED25519_HEADER = Buffer.from("302e020100300506032b657004220420", "hex");
const CIPHER_BLOCK_BYTES = 8;

export interface KeyPair {
  privateKey: string;
  publicKey: string;
}

/** An Ed25519 key as ssh-keygen writes it (OpenSSH's PROTOCOL.key). Not every sshd reads Node's own formats. */
export function keyPairFrom(seed: Uint8Array): KeyPair {
  const key = createPrivateKey({ key: Buffer.concat([PKCS8_ED25519_HEADER, seed]), format: "der", type: "pkcs8" });
  const point = createPublicKey(key).export({ format: "der", type: "spki" }).subarray(-SEED_BYTES);
  const publicBlob = fields(KEY_TYPE, point);
  // Two equal numbers, by which OpenSSH notices a wrong passphrase. There is none here.
  const check = Buffer.alloc(8);
  const secret = padded(Buffer.concat([check, publicBlob, fields(Buffer.concat([seed, point]), "")]));
  const file = Buffer.concat([
    Buffer.from("openssh-key-v1\0"),
    fields("none", "none", ""),
    uint32(1),
    fields(publicBlob, secret),
  ]);
  const lines = file.toString("base64").replace(/.{1,70}/g, "$&\n");
  return {
    privateKey: `-----BEGIN OPENSSH PRIVATE KEY-----\n${lines}-----END OPENSSH PRIVATE KEY-----\n`,
    publicKey: `${KEY_TYPE} ${publicBlob.toString("base64")}`,
  };
}

/** As `ssh-keygen -l` prints it. */
export function fingerprintOf(publicKey: string): string {
  const blob = Buffer.from(publicKey.split(" ")[1] ?? "", "base64");
  return `SHA256:${createHash("sha256").update(blob).digest("base64").replace(/=+$/, "")}`;
}

function uint32(value: number): Buffer {
  const bytes = Buffer.alloc(4);
  bytes.writeUInt32BE(value);
  return bytes;
}

const fields = (...values: (string | Uint8Array)[]): Buffer =>
  Buffer.concat(values.map((value) => Buffer.from(value)).flatMap((bytes) => [uint32(bytes.length), bytes]));

function padded(bytes: Buffer): Buffer {
  const length = (CIPHER_BLOCK_BYTES - (bytes.length % CIPHER_BLOCK_BYTES)) % CIPHER_BLOCK_BYTES;
  return Buffer.concat([bytes, Uint8Array.from({ length }, (_, index) => index + 1)]);
}
