import { randomBytes } from "node:crypto";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { describe, expect, it, onTestFinished } from "vitest";
import type { Secret } from "../../hooks/kube/objects.ts";
import { fingerprintOf, keyPairFrom } from "../../hooks/unit/ssh/key-format.ts";
import { findProgram, run } from "../harness/process.ts";
import { childOf, stored, sync } from "./scene.ts";

const newKey = () => stored(childOf(sync(), "host-key")) as Secret;

describe("a host key's format", () => {
  it("has the public key that RFC 8032 gives for its first seed", () => {
    const seed = Buffer.from("9d61b19deffd5a60ba844af492ec2cc44449c5697b326919703bac031cae7f60", "hex");
    const blob = Buffer.from(keyPairFrom(seed).publicKey.split(" ")[1] ?? "", "base64");
    expect(blob.subarray(-32).toString("hex")).toBe("d75a980182b10ab7d54bfed3c964073a0ee172f3daa62325af021a68f707511a");
  });

  it("is read by ssh-keygen, which finds the same public key and fingerprint", async ({ skip }) => {
    skip(!findProgram("ssh-keygen"), "ssh-keygen is not installed");
    const folder = mkdtempSync(join(tmpdir(), "host-key-"));
    onTestFinished(() => rmSync(folder, { recursive: true }));
    const file = join(folder, "key");
    const { privateKey, publicKey } = keyPairFrom(randomBytes(32));
    writeFileSync(file, privateKey, { mode: 0o600 });

    expect((await run(["ssh-keygen", "-y", "-f", file])).trim()).toBe(publicKey);
    expect((await run(["ssh-keygen", "-l", "-f", file])).split(" ")[1]).toBe(fingerprintOf(publicKey));
  });
});

describe("a unit's host key", () => {
  it("differs from every other", () => {
    expect(newKey().data).not.toEqual(newKey().data);
  });

  it("is not published until it is stored, since a stale cache may hide another", () => {
    const { status, condition } = sync();
    expect(status.hostKeyFingerprint).toBeUndefined();
    expect(condition?.message).toContain("unit-box-ssh-host-key");
  });

  it.each([
    ["running", {}],
    ["suspended", { stopped: true }],
    ["without SSH", { ssh: { enabled: false } }],
  ])("stays, and is never sent again, while the unit is %s", (_, scene) => {
    const key = newKey();
    expect(childOf(sync({ ...scene, children: [key] }), "host-key")).toEqual({ ...key, data: undefined });
  });

  it("is published while the unit is suspended", () => {
    const key = newKey();
    const publicKey = Buffer.from(key.data?.["ssh_host_ed25519_key.pub"] ?? "", "base64").toString();
    expect(sync({ children: [key], stopped: true }).status).toMatchObject({
      hostPublicKey: publicKey,
      hostKeyFingerprint: fingerprintOf(publicKey),
    });
  });

  it("is made anew in a Secret that has lost it", () => {
    const answer = sync({ children: [{ ...newKey(), data: {} } as Secret] });
    expect(childOf<Secret>(answer, "host-key").stringData?.ssh_host_ed25519_key).toContain("PRIVATE KEY");
  });

  it("is not made for a unit that never had SSH", () => {
    expect(sync({ ssh: { enabled: false } })).toEqual({ children: [], status: { phase: "Disabled" } });
  });
});
