import { describe, expect, it } from "vitest";
import { aPool, aUnit, clusterUsing } from "../fixtures.ts";
import { KEY, WITH_FRPS } from "./scene.ts";

const HOST_KEY = "unit-box-ssh-host-key";
const ssh = { enabled: true, authorizedKeys: [KEY] };
const running = () => clusterUsing({ settings: WITH_FRPS }, aPool("stock", { replicas: 1 }), aUnit("box", { ssh }));
const isWatcher = ({ metadata }: { metadata: { name: string } }) => metadata.name.startsWith("ssh-watcher-");

describe("a unit with SSH", () => {
  it("keeps its host key when a stale cache hides the Secret", () => {
    const cluster = clusterUsing({ settings: WITH_FRPS }, aPool("stock", { replicas: 1 }));
    cluster.lag("Secret").apply(aUnit("box", { ssh }));
    const { data } = cluster.get("Secret", HOST_KEY);
    cluster.advance(30);
    expect(cluster.unit("box").ssh?.hostKeyFingerprint).toBeUndefined();

    cluster.catchUp();
    expect(cluster.get("Secret", HOST_KEY).data).toEqual(data);
    expect(cluster.unit("box").ssh).toMatchObject({
      phase: "Ready",
      hostPublicKey: atob(data?.["ssh_host_ed25519_key.pub"] ?? ""),
    });
  });

  it("keeps its host key, and its pod, through an invalid spec and a lost status", () => {
    const cluster = running();
    const [before, pod] = [cluster.unit("box").ssh, cluster.pod({ unit: "box" })];

    cluster.edit("GPUUnit", "box", { ssh: { username: "not a name" } });
    expect(cluster.unit("box").reason).toBe("InvalidSpec");
    cluster.wipeStatuses();
    cluster.edit("GPUUnit", "box", { ssh: { username: "runtime" } });

    expect(cluster.unit("box").ssh).toEqual(before);
    expect(cluster.pod({ unit: "box" }).metadata.uid).toBe(pod.metadata.uid);
  });

  it("lets nobody in once SSH is off, even while its pod cannot be replaced", () => {
    const cluster = running().edit("GPUUnit", "box", { gpu: 2, ssh: { enabled: false } });
    expect(cluster.unit("box").reason).toBe("NoSlotFits");
    expect(cluster.get("ConfigMap", "unit-box-ssh-keys").data?.authorized_keys).toBe("");

    cluster.edit("GPUUnit", "box", { gpu: 1 });
    expect(cluster.find("ConfigMap", "unit-box-ssh-keys")).toBeUndefined();
  });

  it("stays Ready when its watcher is refused, and says why SSH is not", () => {
    const cluster = running();
    const lift = cluster.refuse((object) => (isWatcher(object) ? "exceeded quota" : undefined));
    cluster.deletePods(isWatcher).advance(30);
    expect(cluster.unit("box")).toMatchObject({ ready: true, ssh: { phase: "Pending" } });
    expect(cluster.condition("GPUUnit", "box", "SSHReady")?.message).toContain("quota");

    lift();
    expect(cluster.advance(30).unit("box").ssh?.phase).toBe("Ready");
  });

  it("leaves only its host key behind when SSH is switched off", () => {
    const cluster = running().edit("GPUUnit", "box", { ssh: { enabled: false } });
    expect(cluster.childrenOf("GPUUnit", "box").filter((child) => child.includes("ssh"))).toEqual([
      `Secret/${HOST_KEY}`,
    ]);
    expect(cluster.pod({ unit: "box" }).spec?.initContainers).toBeUndefined();
  });
});
