import { describe, expect, it } from "vitest";
import type { Pod } from "../../hooks/kube/objects.ts";
import { defaultSettings } from "../../hooks/kube/settings.ts";
import { childOf, NOW, STARTED, stored, sync, workerWith } from "./scene.ts";

const key = stored(childOf(sync(), "host-key"));
const pod = workerWith(STARTED);

function watcherWith(status: object, ageSeconds = 5) {
  const watcher = childOf<Pod>(sync({ pod }), "watcher");
  const creationTimestamp = new Date(NOW.getTime() - ageSeconds * 1000).toISOString();
  return { ...watcher, metadata: { ...watcher.metadata, creationTimestamp }, status } as Pod;
}

const watching = (ready: boolean, cause?: string) =>
  watcherWith({
    phase: "Running",
    conditions: [{ type: "Ready", status: ready ? "True" : "False" }],
    containerStatuses: [
      { name: "watcher", ready, lastState: cause && { terminated: { exitCode: 0, message: cause } } },
    ],
  });

const refused = (ageSeconds: number) => watcherWith({ phase: "Failed", reason: "OutOfpods" }, ageSeconds);
const pulling = { ...pod, status: { ...pod.status, phase: "Pending" } } as Pod;
const noImage = [{ name: "ssh-server", state: { waiting: { reason: "ImagePullBackOff", message: "no such image" } } }];

describe("SSHReady", () => {
  it.each([
    ["no pod", {}, undefined, "Pending", "the unit's pod"],
    ["a suspended unit whose pod lingers", { pod, stopped: true }, watching(true), "Pending", "stopped"],
    ["sshd starting", { pod: workerWith([]) }, undefined, "Pending", "ssh-server"],
    ["an image that cannot be pulled", { pod: workerWith(noImage) }, undefined, "Failed", "no such image"],
    ["frpc starting", { pod: workerWith(STARTED.slice(0, 1)) }, undefined, "Pending", "ssh-frpc"],
    ["no watcher", { pod }, undefined, "Pending", "checks the tunnel"],
    ["a tunnel not yet seen", { pod }, watching(false), "Pending", "register"],
    ["a registered tunnel", { pod }, watching(true), "Ready", "box.team.ssh.test"],
    ["a tunnel that is back", { pod }, watching(true, "Unreachable"), "Ready", "registered"],
    ["the last pod's tunnel", { pod: workerWith(STARTED, "next") }, watching(true), "Pending", "checks the tunnel"],
    ["frps down", { pod }, watching(false, "Unreachable"), "Failed", "does not answer at frps.test:1337"],
    ["a wrong token", { pod }, watching(false, "Unregistered"), "Failed", "Secret gpu-runtime-frps-token"],
    ["a host in use", { pod }, watching(false, "Taken"), "Failed", "Another client"],
    ["a tunnel to nothing", { pod }, watching(false, "Silent"), "Failed", "-c ssh-server"],
    ["a watcher that the node refused", { pod }, refused(5), "Failed", "OutOfpods"],
    [
      "no frps, before the workload starts",
      { pod: pulling, settings: defaultSettings },
      undefined,
      "Pending",
      "kubectl",
    ],
    ["no frps at all", { pod, settings: defaultSettings }, undefined, "Ready", "port-forward"],
  ])("with %s", (_, scene, watcher, phase, words) => {
    const { status, condition } = sync({ ...scene, children: watcher ? [key, watcher] : [key] });
    expect(status.phase).toBe(phase);
    expect(condition).toEqual({
      type: "SSHReady",
      holds: phase === "Ready",
      reason: `UnitSSH${phase}`,
      message: expect.stringContaining(words),
    });
  });
});

describe("the watcher", () => {
  it("is replaced half a minute after its node refused it, and no sooner", () => {
    const early = sync({ pod, children: [key, refused(10)] });
    expect(childOf(early, "watcher")).toBeDefined();
    expect(early.resyncAfterSeconds).toBe(20);
    expect(childOf(sync({ pod, children: [key, refused(30)] }), "watcher")).toBeUndefined();
  });

  it.each([
    ["without a tunnel", { pod, settings: defaultSettings }],
    ["for a stopped unit", { pod, stopped: true }],
    ["before frpc runs", { pod: workerWith([]) }],
  ])("does not run %s", (_, scene) => {
    expect(childOf(sync(scene), "watcher")).toBeUndefined();
  });
});

it("gives an unchanged world the same answer", () => {
  const scene = { pod, children: [key, watching(true)], ssh: { token: "secret" } };
  expect(JSON.stringify(sync(scene))).toBe(JSON.stringify(sync(scene)));
});
