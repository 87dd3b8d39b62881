import { readdirSync, readFileSync, statSync } from "node:fs";
import { expect, it } from "vitest";
import { conditionOf, describeCluster } from "../harness/index.ts";

const pod = (name, container = {}, spec = {}) => ({
  kind: "Pod",
  metadata: { name },
  spec: { containers: [{ name: "main", image: "busybox:1.36", ...container }], ...spec },
});
const claim = (name, storageClassName, storage = "16Mi") => ({
  kind: "PersistentVolumeClaim",
  metadata: { name },
  spec: { storageClassName, accessModes: ["ReadWriteOnce"], resources: { requests: { storage } } },
});
const mounting = (claimName) => ({ volumes: [{ name: "data", persistentVolumeClaim: { claimName } }] });

describeCluster("simulated nodes", { install: "none", nodes: { a: {} } }, (cluster) => {
  it("holds a pod's start and its end until told otherwise", async () => {
    const start = cluster.kubelets.on({ name: "held" }, { hold: "start" });
    await cluster.apply(pod("held"));
    await cluster.untilObject("Pod", "held", (held) => conditionOf(held)?.status === "False");
    start();
    await cluster.untilReady("Pod", "held");

    const stop = cluster.kubelets.on({ name: "held" }, { hold: "stop" });
    await cluster.delete("Pod", "held");
    await expect(cluster.untilGone("Pod", "held", 1)).rejects.toThrow("runtime-instance/held Terminating a");
    stop();
    await cluster.untilGone("Pod", "held");
  });

  it.each([
    ["ImagePull", "Pending", "ImagePullBackOff"],
    ["CrashLoop", "Running", "CrashLoopBackOff"],
    ["OutOfMemory", "Running", "OOMKilled"],
    ["Admission", "Failed", "UnexpectedAdmissionError"],
    ["Failed", "Failed", '"exitCode":1'],
  ])("shows the failure %s as a kubelet does", async (fail, phase, sign) => {
    const name = fail.toLowerCase();
    cluster.kubelets.on({ name }, { fail });
    await cluster.apply(pod(name));
    const { status } = await cluster.untilObject("Pod", name, (failing) => failing.status.startTime);
    expect(status.phase).toBe(phase);
    expect(JSON.stringify(status)).toContain(sign);
  });

  it("ends a pod at its deadline", async () => {
    await cluster.apply(pod("brief", {}, { activeDeadlineSeconds: 1 }));
    const { status } = await cluster.untilObject("Pod", "brief", (brief) => brief.status.phase === "Failed");
    expect(status.reason).toBe("DeadlineExceeded");
  });

  it("binds a node-local volume where its first pod lands, and grows it", async () => {
    await cluster.volumes.addClass("local", { waitForConsumer: true, nodeLocal: true });
    await cluster.apply(claim("data", "local"), pod("user", {}, mounting("data")));
    await cluster.untilReady("Pod", "user");
    const [volume] = await cluster.list("PersistentVolume");
    expect(volume.spec.nodeAffinity.required.nodeSelectorTerms[0].matchExpressions[0].values).toEqual(["a"]);

    await cluster.apply(claim("data", "local", "1Gi"));
    await cluster.untilObject("PersistentVolumeClaim", "data", ({ status }) => status.capacity.storage === "1Gi");
  });

  it("keeps a tenant to its namespace", async () => {
    const tenant = await cluster.tenant(await cluster.namespace("team"));
    expect(await tenant.list("Pod", { namespace: "team" })).toEqual([]);
    await expect(cluster.kubectl(["get", "pods", "-n", "default"], { as: tenant })).rejects.toThrow("Forbidden");
  });
});

describeCluster("the real node", { install: "none", realNode: true }, (cluster) => {
  it("runs a container on a size-limited volume that belongs to its fsGroup", async () => {
    await cluster.volumes.addClass("small", { sizeLimited: true });
    const script = "echo kept >/data/note; dd if=/dev/zero of=/data/big bs=1M count=32 2>&1; exit 0";
    const container = { command: ["sh", "-c", script], volumeMounts: [{ name: "data", mountPath: "/data" }] };
    const spec = { restartPolicy: "Never", securityContext: { runAsUser: 1000, fsGroup: 2000 }, ...mounting("data") };
    await cluster.apply(claim("data", "small"), pod("writer", container, spec));
    await cluster.untilObject("Pod", "writer", ({ status }) => status.phase === "Succeeded");

    expect(await cluster.kubectl(["logs", "writer", "-n", "runtime-instance"])).toContain("No space left");
    const folder = await cluster.realNode.volumePath("data");
    expect(readdirSync(folder)).toContain("lost+found");
    expect(readFileSync(`${folder}/note`, "utf8")).toBe("kept\n");
    expect(statSync(`${folder}/note`)).toMatchObject({ uid: 1000, gid: 2000 });
  });

  it("routes a Service by name, for pods and for tests, and nothing beyond", async () => {
    const server = pod("files", { image: "sigoden/dufs:v0.46.0", args: ["/bin"] });
    await cluster.apply(
      { ...server, metadata: { name: "files", labels: { app: "files" } } },
      {
        kind: "Service",
        metadata: { name: "files" },
        spec: { selector: { app: "files" }, ports: [{ port: 80, targetPort: 5000 }] },
      },
      pod(
        "client",
        { command: ["sh", "-c", "until wget -qO- http://files/?simple; do sleep 1; done"] },
        { restartPolicy: "Never" },
      ),
    );
    await cluster.untilObject("Pod", "client", ({ status }) => status.phase === "Succeeded");

    const port = await cluster.realNode.forward("files.runtime-instance.svc", 80);
    expect(await (await fetch(`http://127.0.0.1:${port}/?simple`)).text()).toBe("dufs\n");
    expect(await cluster.realNode.run(["ip", "route", "show", "default"])).toBe("");
  });
});
