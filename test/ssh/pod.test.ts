import { describe, expect, it } from "vitest";
import type { ConfigMap, Secret, VolumeMount } from "../../hooks/kube/objects.ts";
import { addQuantities } from "../../hooks/kube/quantity.ts";
import { SIDECAR_ROOM } from "../../hooks/kube/sidecars.ts";
import { sshPodParts } from "../../hooks/unit/ssh/pod.ts";
import { childOf, KEY, parsedWith, STARTED, sync, unitWith, WITH_FRPS, workerWith } from "./scene.ts";

const partsOf = (ssh: object = {}, mounts: VolumeMount[] = []) => sshPodParts(unitWith(ssh), WITH_FRPS, mounts);

describe("the sidecars", () => {
  it("are absent while SSH is off", () => {
    expect(partsOf({ enabled: false })).toEqual({ initContainers: [], volumes: [] });
  });

  it.each(["cpu", "memory"] as const)("request exactly the %s that a placeholder keeps for them", (resource) => {
    const requests = partsOf().initContainers.map((sidecar) => sidecar.resources?.requests?.[resource] ?? "0");
    expect(requests.reduce(addQuantities)).toBe(SIDECAR_ROOM[resource]);
  });

  it("see no GPU", () => {
    const values = partsOf().initContainers.map(({ env }) => env?.find(({ name }) => name.startsWith("NVIDIA"))?.value);
    expect(values).toEqual(["void", "void"]);
  });

  it("give storage to the session alone, and the token to the tunnel alone", () => {
    const storage = { name: "storage-0", mountPath: "/data", readOnly: true };
    const [server, tunnel] = partsOf({}, [storage]).initContainers;
    expect(server?.volumeMounts).toContainEqual(storage);
    expect(server?.volumeMounts?.map(({ name }) => name)).not.toContain("ssh-token");
    expect(tunnel?.volumeMounts?.map(({ name }) => name)).toEqual(["ssh-frpc-run", "ssh-token"]);
  });

  it.each([
    ["/home/runtime", ["ssh-tmp"]],
    ["/home", ["ssh-tmp"]],
    ["/tmp", ["ssh-home"]],
    ["/home/run", ["ssh-home", "ssh-tmp"]],
  ])("let a storage at %s take the place of scratch space", (mountPath, scratch) => {
    const names = partsOf({}, [{ name: "storage-0", mountPath }]).volumes.map(({ name }) => name);
    expect(names.filter((name) => /home|tmp/.test(name))).toEqual(scratch);
  });
});

describe("the token", () => {
  it.each([
    ["inline", { token: "secret" }, "unit-box-ssh-token"],
    ["a reference", { tokenSecretRef: { name: "mine" } }, "mine"],
    ["left out", {}, "gpu-runtime-frps-token"],
    ["left out, with the install's frps named", { serverAddr: "frps.test" }, "gpu-runtime-frps-token"],
    ["left out, with another frps", { serverAddr: "own.test" }, undefined],
  ])("that is %s", (_, ssh, secretName) => {
    expect(partsOf(ssh).volumes.find(({ name }) => name === "ssh-token")?.secret?.secretName).toBe(secretName);
  });
});

describe("text with quotes, templates or line ends", () => {
  const ONE_LINE = [`it's "quoted"`, "{{ .Envs.HOME }}", "$(HOME) $(id) `id`", "back\\slash"];
  const AWKWARD = [...ONE_LINE, "two\nlines", "two\rlines"];

  it.each(AWKWARD)("in a token, %j, reaches its Secret unchanged and nothing else", (text) => {
    const token = `marker ${text}`;
    const answer = sync({ ssh: { token }, pod: workerWith(STARTED) });
    const secret = childOf<Secret>(answer, "token");
    expect(Buffer.from(secret.data?.token ?? "", "base64").toString()).toBe(token);
    const rest = JSON.stringify([
      partsOf({ token }),
      { ...answer, children: answer.children.filter((c) => c !== secret) },
    ]);
    expect(rest).not.toContain("marker");
    expect(rest).not.toContain(secret.data?.token);
  });

  it.each(ONE_LINE)("in a key's comment, %j, stays on the key's line and out of the pod", (text) => {
    const ssh = { authorizedKeys: [`${KEY} ${text}\n`, KEY] };
    expect(childOf<ConfigMap>(sync({ ssh }), "ssh-keys").data?.authorized_keys).toBe(`${KEY} ${text}\n${KEY}\n`);
    expect(partsOf(ssh)).toEqual(partsOf());
  });

  it.each([
    ["authorizedKeys", { authorizedKeys: [`${KEY}\n${KEY}`] }],
    ["authorizedKeys", { authorizedKeys: [`command="id" ${KEY}`] }],
  ])("in %s is refused when it is more than one value: %j", (field, ssh) => {
    expect(parsedWith(ssh)).toEqual({ ok: false, message: expect.stringContaining(`ssh.${field}`) });
  });

  it.each(["clientName", "clientDomain", "domainSuffix", "serverAddr", "connectHost", "username"])(
    "in %s, which reaches a configuration or a command, is refused by name",
    (field) => {
      for (const text of [...AWKWARD, "a{{", "a$(", "a'", "a\n", "*"]) {
        expect(parsedWith({ [field]: text }), text).toEqual({
          ok: false,
          message: expect.stringContaining(`ssh.${field}`),
        });
      }
    },
  );
});
