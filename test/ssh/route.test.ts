import { describe, expect, it } from "vitest";
import { defaultSettings } from "../../hooks/kube/settings.ts";
import { sshPodParts } from "../../hooks/unit/ssh/pod.ts";
import { STARTED, sync, unitWith, WITH_FRPS, workerWith } from "./scene.ts";

const frpcOf = (ssh: object, name?: string, namespace?: string, settings = WITH_FRPS) => {
  const config = sshPodParts(unitWith(ssh, {}, name, namespace), settings, []).initContainers[1]?.args?.[0];
  return config && JSON.parse(config);
};

describe("the access command", () => {
  const behindBalancer = { ...WITH_FRPS, sshConnectHost: "public.test" };

  it.each([
    ["the install's defaults", {}, WITH_FRPS, "frps.test:1337 %h %p' runtime@box.team.ssh.test"],
    ["the install's public address", {}, behindBalancer, "public.test:1337 %h %p' runtime@box.team.ssh.test"],
    ["a unit's own frps", { serverAddr: "own.test" }, behindBalancer, "own.test:1337 %h %p' runtime@box.team.ssh.test"],
    [
      "every override",
      { username: "ada", connectHost: "door.test", connectPort: 443, domainSuffix: "lab.test" },
      behindBalancer,
      "door.test:443 %h %p' ada@box.team.lab.test",
    ],
    [
      "an address and no domain",
      { serverAddr: "192.0.2.1" },
      defaultSettings,
      "192.0.2.1:1337 %h %p' runtime@box.team.gpu-runtime.internal",
    ],
  ])("follows %s", (_, ssh, settings, tail) => {
    expect(sync({ ssh, settings }).status.accessCommand).toBe(`ssh -o ProxyCommand='nc -X connect -x ${tail}`);
  });

  it("forwards a port when there is no frps", () => {
    const { status } = sync({ settings: defaultSettings });
    expect(status.accessCommand).toContain("kubectl port-forward -n team deployment/unit-box :2222");
    expect(status.connectHost).toBeUndefined();
  });
});

describe("overrides", () => {
  it.each([
    ["under the install's domain", { clientDomain: "box.other.ssh.test" }, WITH_FRPS],
    ["in capitals", { clientDomain: "Box.OTHER.ssh.test" }, WITH_FRPS],
    ["behind a domain of its own", { clientDomain: "box.other.ssh.test", domainSuffix: "other.ssh.test" }, WITH_FRPS],
    ["under the unit's domain", { clientDomain: "box.other.lab.test", domainSuffix: "lab.test" }, WITH_FRPS],
    ["under the name of frps", { clientDomain: "box.other.own.test", serverAddr: "Own.test" }, defaultSettings],
    ["under no domain", { clientDomain: "box.other.gpu-runtime.internal", serverAddr: "own.test" }, defaultSettings],
  ])("cannot take another namespace's host %s", (_, ssh, settings) => {
    expect(frpcOf(ssh, "box", "team", settings)).toBeUndefined();
    const { condition, status } = sync({ ssh, settings, pod: workerWith(STARTED) });
    expect(condition).toMatchObject({ reason: "UnitSSHFailed", message: expect.stringContaining("namespace other") });
    expect(status.accessCommand).toContain("port-forward");
  });

  it.each(["lab.team.ssh.test", "short.ssh.test", "gpu.example.org"])("may choose the host %s", (clientDomain) => {
    expect(frpcOf({ clientDomain }).proxies[0].customDomains).toEqual([clientDomain]);
  });

  it("cannot give two namespaces' tunnels one name", () => {
    const nameAtFrps = (config: { user: string; proxies: { name: string }[] }) =>
      `${config.user}.${config.proxies[0]?.name}`;
    const configs = [
      frpcOf({}, "box", "other"),
      frpcOf({}, "box", "team"),
      frpcOf({ clientName: "other.box" }, "box", "team"),
      frpcOf({}, "a-b", "c"),
      frpcOf({}, "b", "c-a"),
    ];
    expect(new Set(configs.map(nameAtFrps)).size).toBe(configs.length);
  });
});
