import { afterEach, expect, it } from "vitest";
import { parse } from "yaml";
import { ANNOTATION, LABEL } from "../../../hooks/kube/labels.ts";
import { aQuota, aStorage, aUnit } from "../../fixtures.ts";
import { gpuCommand, type Laptop, NAMESPACE } from "./laptop.ts";

const ref = (name: string) => `${NAMESPACE}/${name}`;

export function commandTests(laptop: Laptop) {
  const { cluster } = laptop;
  const podsOf = (unit: string) => cluster.list("Pod", { namespace: NAMESPACE, labels: { [LABEL.unit]: unit } });
  const names = async (kind: string) =>
    (await cluster.list(kind, { namespace: NAMESPACE })).map(({ metadata }) => metadata.name);
  const failure = (pattern: RegExp, code = 1) => ({ code, stderr: expect.stringMatching(pattern) });

  async function running(name: string, fields = {}) {
    await cluster.apply(aUnit(name, { namespace: NAMESPACE, ...fields }));
    return cluster.untilReady("GPUUnit", ref(name));
  }

  afterEach(async () => {
    cluster.kubelets.reset();
    await cluster.kubectl(["delete", "gpuunits", "--all", `--namespace=${NAMESPACE}`, "--cascade=foreground"]);
  });

  it("runs a unit on a new storage, tells each step, and mounts that storage again as it is", async () => {
    const provision = cluster.volumes.hold("standard");
    const start = cluster.kubelets.on({ image: "slow:1" }, { hold: "start" });
    const run = laptop.start(gpuCommand("run dev --spec g1.1 --image slow:1 --storage work:/work:5Gi"));
    await run.untilPrinted(/Storage work is created.*Unit dev is created.*\ds {2}[^\n]*work/s);
    provision();
    await run.untilPrinted(/is pulling its images/);
    start();
    expect(await run.exitCode).toBe(0);
    expect(run.output).toContain("Unit dev is Ready on node a.\n");

    const deleted = await laptop.tryGpu("delete dev");
    expect(deleted).toMatchObject({
      code: 0,
      stdout: "Unit dev is deleted.\n",
      stderr: expect.stringContaining("Storage work keeps its data"),
    });
    expect(await podsOf("dev")).toEqual([]);
    const { uid } = (await cluster.get("PersistentVolumeClaim", ref("work"))).metadata;
    const again = await laptop.tryGpu("run dev --spec g1.1 --storage work:/work:9Gi:ro -o yaml");
    expect(again.stderr).toContain("Storage work exists, and is used as it is, with 5Gi.");
    expect(parse(again.stdout)).toMatchObject({
      spec: { storageMounts: [{ readOnly: true }] },
      status: { phase: "Ready" },
    });
    expect(await cluster.get("PersistentVolumeClaim", ref("work"))).toMatchObject({
      metadata: { uid },
      status: { capacity: { storage: "5Gi" } },
    });
  });

  it("deletes a storage only by name, and nothing if one name is wrong or the storage is held or protected", async () => {
    await cluster.apply(
      aStorage("kept", { namespace: NAMESPACE, deletionProtection: true }),
      aStorage("held", { namespace: NAMESPACE }),
    );
    await Promise.all([running("holder", { mounts: ["held"] }), running("other")]);
    await cluster.untilObject("GPUStorage", ref("held"), ({ status }) => status.mountedBy?.length);
    const refusals = await Promise.all(
      ["held", "storage/gone", "storage/held", "storage/kept"].map((name) => laptop.tryGpu(`delete other ${name}`)),
    );
    expect(refusals).toMatchObject(
      [/no GPUUnit held/, /no GPUStorage gone/, /mounted by unit holder/, /is protected/].map((each) => failure(each)),
    );
    expect(await names("GPUUnit")).toEqual(["holder", "other"]);

    expect(await laptop.gpu("delete storage/held holder")).toBe(
      "Unit holder is deleted.\nStorage held is deleted, with its data.\n",
    );
    await cluster.untilGone("PersistentVolumeClaim", ref("held"));
  });

  it("creates nothing if the name is taken, a storage has no size, or the unit would be refused", async () => {
    await running("taken");
    const before = await names("GPUStorage");
    expect(await laptop.tryGpu("run taken --spec g1.1 --storage new:/new:1Gi")).toMatchObject(
      failure(/Unit taken exists already/),
    );
    expect(await laptop.tryGpu("run typo --spec g1.1 --storage new:/new:1Gi --storage wrok:/work")).toMatchObject(
      failure(/no storage wrok.*wrok:\/work:50Gi/),
    );
    const count = "count/gpuunits.runtime.lokiwager.io";
    await cluster.apply(aQuota("one-unit", { [count]: "1" }, NAMESPACE));
    await cluster.untilObject("ResourceQuota", ref("one-unit"), ({ status }) => status.used?.[count] === "1");
    expect(await laptop.tryGpu("run more --spec g1.1 --storage new:/new:1Gi")).toMatchObject(
      failure(/exceeded quota: one-unit/),
    );
    await cluster.delete("ResourceQuota", ref("one-unit"));
    expect([await names("GPUUnit"), await names("GPUStorage")]).toEqual([["taken"], before]);
  });

  it("prints manifests that kubectl applies as they are, for a unit on demand", async () => {
    const input = await laptop.gpu(
      "run git --spec mine --gpu 2 --memory 8Gi --cpu 2 --storage git:/data:1Gi -e MODE=on --dry-run",
    );
    await laptop.run(["kubectl", "apply", "--validate=strict", "-f", "-"], { input });
    expect((await cluster.untilReady("GPUUnit", ref("git"))).status.source).toBe("OnDemand");
    expect((await podsOf("git"))[0].spec.containers[0].env).toContainEqual({ name: "MODE", value: "on" });
  });

  it("stops waiting for a unit that will not start, and describes why", async () => {
    cluster.kubelets.on({ image: "missing:1" }, { fail: "ImagePull", message: "no such \x1b[31mimage" });
    const [noSpec, noImage] = await Promise.all([
      laptop.tryGpu("run lost --spec g9"),
      laptop.tryGpu("run bad --spec g1.1 --image missing:1"),
    ]);
    expect(noSpec).toMatchObject(failure(/No pool offers "g9".*"g1.1".*Unit lost stays/s));
    expect(noImage).toMatchObject(failure(/cannot start.*Unit bad stays/s));
    const described = await laptop.gpu("describe bad");
    expect(described).toMatch(
      /^Unit bad: Failed \(PodStartupFailed\)\n.*no such.*^Pod +unit-bad-\S+: Pending on node a$/ms,
    );
    expect(described).not.toContain("\x1b");
    expect(await laptop.tryGpu("ssh lost")).toMatchObject(failure(/Unit lost is not running\. No pool offers/));
    expect(await laptop.tryGpu("logs bad")).toMatchObject(failure(/has no logs/));
  });

  it("describes a write that Metacontroller was refused, and a storage that is awaited", async () => {
    await cluster.apply(aQuota("no-services", { services: "0" }, NAMESPACE));
    await cluster.untilObject("ResourceQuota", ref("no-services"), ({ status }) => status.used);
    await laptop.gpu("run blocked --spec g1.1 --image web:1 --port 80 --no-wait");
    await expect
      .poll(() => laptop.gpu("describe blocked"))
      .toMatch(/^Event +.*GPUUnit SyncError.*exceeded quota: no-services/m);
    await cluster.delete("ResourceQuota", ref("no-services"));

    await cluster.apply(aStorage("nowhere", { namespace: NAMESPACE, storageClassName: "absent" }));
    await cluster.apply(aUnit("waiter", { namespace: NAMESPACE, mounts: ["nowhere", "unmade"] }));
    await cluster.untilReason("GPUUnit", ref("waiter"), "StorageNotReady");
    await expect
      .poll(() => laptop.gpu("describe waiter"))
      .toMatch(/^Storage +nowhere at \/mnt\/nowhere: Pending.*absent.*\nStorage +unmade .*does not exist/m);
    await expect.poll(() => laptop.gpu("describe storage/nowhere")).toMatch(/^Event +.*PersistentVolumeClaim.*absent/m);
    expect(JSON.parse(await laptop.gpu("describe waiter -o json")).items.slice(0, 2)).toMatchObject([
      { kind: "GPUUnit" },
      { kind: "GPUStorage" },
    ]);
  });

  it("suspends, resumes and restarts, and returns only when that is done", async () => {
    cluster.kubelets.on({ name: "unit-dev" }, { startMs: 1000, stopMs: 1000 });
    await running("dev");
    const [first] = await podsOf("dev");
    expect(await laptop.gpu("resume dev")).toBe("Unit dev is Ready.\n");
    expect(await podsOf("dev")).toMatchObject([{ metadata: { uid: first.metadata.uid } }]);

    expect(await laptop.gpu("restart dev")).toBe("Unit dev is Ready.\n");
    const live = (await podsOf("dev")).filter(({ metadata }) => !metadata.deletionTimestamp);
    expect(live).toMatchObject([{ status: { phase: "Running" } }]);
    expect(live[0].metadata.uid).not.toBe(first.metadata.uid);

    expect(await laptop.gpu("suspend dev")).toBe("Unit dev is suspended.\n");
    expect((await podsOf("dev")).filter(({ status }) => status.phase === "Running")).toEqual([]);
    expect(await laptop.tryGpu("restart dev")).toMatchObject(failure(/is stopped.*kubectl gpu resume dev/));
    expect(JSON.parse(await laptop.gpu("resume dev -o json")).status.phase).toBe("Ready");
  });

  it("shows when a unit stops, and resumes one whose time has passed", async () => {
    await running("timed", { expiresAt: new Date(Date.now() + 2.9 * 3_600_000).toISOString() });
    expect(await laptop.gpu("ls")).toMatch(/^timed .* in 2h\d+m /m);
    await cluster.patch("GPUUnit", ref("timed"), { spec: { expiresAt: "2020-01-01T00:00:00Z" } });
    await cluster.untilReason("GPUUnit", ref("timed"), "Expired");
    expect(JSON.parse(await laptop.gpu("resume timed -o json"))).toMatchObject({ status: { phase: "Ready" } });
  });

  it("wakes a unit that was stopped for its time on a GPU, and leaves its spec alone", async () => {
    await cluster.apply(aUnit("brief", { namespace: NAMESPACE, maxLifetime: "1s" }));
    const { metadata } = await cluster.untilReason("GPUUnit", ref("brief"), "Expired");
    await cluster.patch("GPUUnit", ref("brief"), { spec: { maxLifetime: "8h" } });
    const woken = JSON.parse(await laptop.gpu("resume brief -o json"));
    expect(woken).toMatchObject({ metadata: { generation: metadata.generation + 1 }, status: { phase: "Ready" } });
    await expect.poll(() => laptop.gpu("ls")).toMatch(/^brief .* in [78]h/m);
  });

  it("repeats a run on restart, and not on resume", async () => {
    await cluster.apply(aUnit("job", { namespace: NAMESPACE, image: "job:1", restartPolicy: "Never" }));
    const { status } = await cluster.untilReason("GPUUnit", ref("job"), "Completed");
    await laptop.gpu("suspend job");
    expect(await laptop.gpu("resume job")).toContain("Unit job has ended. To run it again: kubectl gpu restart job");
    expect((await cluster.get("GPUUnit", ref("job"))).metadata.annotations?.[ANNOTATION.restartedAt]).toBeUndefined();
    const again = JSON.parse(await laptop.gpu("restart job -o json"));
    expect(again.status.run.jobName).not.toBe(status.run.jobName);
  });

  it("names the missing right, for every command", async () => {
    await running("dev");
    const viewer = ["--kubeconfig", laptop.kubeconfig("viewer", await cluster.tenant(NAMESPACE, "view"))];
    const lacking = {
      "run new --spec g1.1": "create",
      "suspend dev": "update",
      "restart dev": "update",
      "resume dev": "update",
      "delete dev": "delete",
    };
    for (const [line, verb] of Object.entries(lacking)) {
      expect(await laptop.tryGpu(line, ...viewer)).toMatchObject(
        failure(new RegExp(`tenant-view lacks the right to ${verb} gpuunits in namespace research`)),
      );
    }
    for (const line of ["ls", "describe dev", "logs dev", "open dev", "ssh dev", "ssh-config"]) {
      expect(await laptop.tryGpu(line, "-n", "default")).toMatchObject(
        failure(/lacks the right to (get|list) gpuunits in namespace default/),
      );
    }
  });

  it("takes the context from KUBECONFIG's files, and colours only a terminal that wants it", async () => {
    await running("dev");
    const stranger = laptop.kubeconfig("stranger", await cluster.serviceAccount(NAMESPACE, "stranger"), "other");
    const env = { KUBECONFIG: `${stranger}:${laptop.path(".kube/config")}` };
    expect((await laptop.attempt(gpuCommand("ls"), { env })).stderr).toContain("stranger lacks the right");
    expect(await laptop.run(gpuCommand("ls --context lab"), { env })).toMatch(/^dev +g1.1 +Ready/m);
    expect(await laptop.run(gpuCommand("ssh-config --context lab"), { env })).toContain(
      `ProxyCommand env 'KUBECONFIG=${env.KUBECONFIG}' kubectl gpu`,
    );

    const [coloured, plain] = [
      laptop.onTerminal("kubectl gpu ls", { NO_COLOR: "" }),
      laptop.onTerminal("kubectl gpu ls", { NO_COLOR: "1" }),
    ];
    expect([await coloured.exitCode, await plain.exitCode]).toEqual([0, 0]);
    expect(coloured.output).toContain("\x1b[32mReady");
    expect(plain.output).not.toContain("\x1b");
  });
}
