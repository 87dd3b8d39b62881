import { expect, it } from "vitest";
import { LABEL } from "../../hooks/kube/labels.ts";
import { anOnDemandUnit, aPool, aQuota, aUnit } from "../fixtures.ts";
import { conditionOf, describeCluster } from "../harness/index.ts";
import { keepWatch, nodesNamed, podOf, podsOf, untilCounts } from "./stock/scene.ts";

const HTTP = { name: "http", port: 8080 };

describeCluster("a unit", { nodes: nodesNamed("gpu", 2), settings: { grantTimeoutSeconds: 8 } }, (cluster) => {
  keepWatch(cluster);

  const envOf = (pod) => pod.spec.containers[0].env;
  async function run(unit) {
    await cluster.apply(unit);
    await cluster.untilReady("GPUUnit", unit.metadata.name);
    return podOf(cluster, unit.metadata.name);
  }
  const untilMessage = (unit, text) =>
    cluster.untilObject("GPUUnit", unit, (object) => conditionOf(object)?.message.includes(text));

  it("causes no write at rest, whatever the API server would spell differently", async () => {
    const awkward = {
      memory: "0.5Gi",
      cpu: "0.5",
      tolerations: [{ key: "dedicated", operator: "Exists", value: "", effect: "" }],
      nodeSelector: {},
      imagePullSecrets: [],
      template: { args: [], envs: [{ name: "EMPTY", value: "" }], ports: [HTTP] },
    };
    const access = { healthPath: "/health" };
    await cluster.apply(aPool("stock", awkward));
    await untilCounts(cluster, "stock", { available: 1 });
    await run(aUnit("stocked", { ...awkward, access }));
    await run(anOnDemandUnit("demanded", { ...awkward, shmSize: "0.25Gi", runAsUser: 0 }));
    await cluster.apply(
      aUnit("resting", { suspend: true }),
      aUnit("queued"),
      aPool("idle", { specName: "cpu", gpu: 0, memory: undefined }),
    );
    await untilCounts(cluster, "stock", { waiting: 1 });
    await untilCounts(cluster, "idle", { available: 1 });
    await cluster.settle();

    const uids = async () => (await cluster.list("Pod")).map(({ metadata }) => metadata.uid);
    const before = await uids();
    const audit = cluster.audit();
    await cluster.resync();
    expect(audit.writes()).toEqual([]);
    expect(await uids()).toEqual(before);
  });

  it("switches GPUs off in a container that has none, and refuses an override", async () => {
    const off = { name: "NVIDIA_VISIBLE_DEVICES", value: "void" };
    expect(envOf(await run(anOnDemandUnit("none", { image: "cuda:13", gpu: 0 })))).toContainEqual(off);
    expect(envOf(await run(anOnDemandUnit("one", { image: "cuda:13" })))).not.toContainEqual(off);
    const override = anOnDemandUnit("sly", { template: { envs: [{ name: off.name, value: "all" }] } });
    await expect(cluster.apply(override)).rejects.toThrow("would expose GPUs that belong to others");
  });

  it("has half its memory as /dev/shm, no variables from Services, and no token", async () => {
    const { spec } = await run(anOnDemandUnit("vllm", { template: { ports: [HTTP] } }));
    expect(spec).toMatchObject({ enableServiceLinks: false, automountServiceAccountToken: false });
    expect(spec.volumes).toEqual([{ name: "shm", emptyDir: { medium: "Memory", sizeLimit: "4Gi" } }]);
    expect(spec.containers[0].volumeMounts).toEqual([{ name: "shm", mountPath: "/dev/shm" }]);
    const { status } = await cluster.get("GPUUnit", "vllm");
    expect(status).toMatchObject({
      source: "OnDemand",
      nodeName: spec.nodeName,
      accessURL: "http://unit-vllm.runtime-instance.svc.cluster.local:8080",
    });
    await cluster.until("the Service to have the pod", async () => {
      const [slice] = await cluster.list("EndpointSlice", { labels: "kubernetes.io/service-name=unit-vllm" });
      return slice?.endpoints?.[0]?.conditions.ready;
    });
  });

  it("names the quota that it is over", async () => {
    await cluster.apply(aQuota("team-memory", { "requests.memory": "1Gi" }));
    await cluster.untilObject("ResourceQuota", "team-memory", ({ status }) => status?.used);
    await cluster.apply(anOnDemandUnit("large"));
    const unit = await cluster.untilReason("GPUUnit", "large", "QuotaExceeded");
    expect(conditionOf(unit).message).toContain("exceeded quota: team-memory");
  });

  it("starts from stock, and is guarded for an edit, under a quota on CPU and memory", async () => {
    const hard = { "requests.cpu": "8", "limits.cpu": "8", "requests.memory": "64Gi", "limits.memory": "64Gi" };
    await cluster.apply(aQuota("compute", hard), aPool("stock", { cpu: 2 }));
    await cluster.untilObject("ResourceQuota", "compute", ({ status }) => status?.used);
    await run(aUnit("bounded"));
    const audit = cluster.audit();
    await run(aUnit("bounded", { image: "next:1" }));
    const guardCreates = audit.writes().filter(({ verb, resource }) => verb === "create" && resource === "pods");
    expect(guardCreates[0].code).toBe(201);
  });

  it("shows a dead GPU's cause, and forgets it once a later pod runs", async () => {
    const mend = cluster.kubelets.on({ labels: { [LABEL.unit]: "unlucky" } }, { fail: "Admission" });
    await cluster.apply(anOnDemandUnit("unlucky"));
    const { status } = await untilMessage("unlucky", "UnexpectedAdmissionError");
    expect(status.phase).toBe("Failed");
    mend();
    await cluster.untilReady("GPUUnit", "unlucky");
    expect((await podsOf(cluster, "unlucky")).some((pod) => pod.status.phase === "Failed")).toBe(true);
  });

  it("brakes a pod that is rejected again and again, and can be suspended meanwhile", async () => {
    cluster.kubelets.on({ labels: { [LABEL.unit]: "unlucky" } }, { fail: "Admission" });
    const brakes = new Set();
    await cluster.watch("Pod", { labels: LABEL.brake }, ({ metadata }) => brakes.add(metadata.uid));
    const scheduler = await cluster.watch("Event", { fields: "reason=FailedScheduling" });
    await cluster.apply(anOnDemandUnit("unlucky"));
    await cluster.until("a brake to hold a pod back", () =>
      scheduler.items.some(({ message }) => message.includes("existing pods anti-affinity")),
    );
    await cluster.until("it to let go, and to come back", () => brakes.size > 1);
    expect(conditionOf(await cluster.get("GPUUnit", "unlucky")).message).toContain("UnexpectedAdmissionError");

    await cluster.patch("GPUUnit", "unlucky", { spec: { suspend: true } });
    await cluster.untilObject("Deployment", "unit-unlucky", ({ spec }) => spec.replicas === 0);
    await cluster.until("the brake to go", async () => !(await cluster.list("Pod", { labels: LABEL.brake })).length);
  });

  it("leaves a slot whose GPU is dead for one that works", async () => {
    await cluster.apply(aPool("stock", { replicas: 2 }));
    await untilCounts(cluster, "stock", { available: 2 });
    const [{ spec }] = await cluster.list("Pod", { labels: `${LABEL.slot}=0` });
    cluster.kubelets.on({ node: spec.nodeName, labels: { [LABEL.unit]: "unlucky" } }, { fail: "Admission" });
    await cluster.apply(aUnit("unlucky"));
    await untilMessage("unlucky", "UnexpectedAdmissionError");
    expect((await cluster.untilReady("GPUUnit", "unlucky")).status.slot).toBe(1);
  });

  it.each([
    ["ImagePull", "ImagePullBackOff"],
    ["CrashLoop", "exited with code"],
    ["OutOfMemory", "ran out of memory"],
    ["NotReady", "Waiting for its port http (8080) to accept connections"],
  ])("reports a pod in the state %s", async (fail, text) => {
    cluster.kubelets.on({ image: "faulty:1" }, { fail });
    await cluster.apply(anOnDemandUnit("faulty", { image: "faulty:1", template: { ports: [HTTP] } }));
    const unit = await untilMessage("faulty", text);
    expect(conditionOf(unit).reason).toBe(fail === "NotReady" ? "UnitProgressing" : "PodStartupFailed");
  });

  it.each([
    ["on demand", anOnDemandUnit],
    ["from stock", aUnit],
  ])("gives a pod %s its variables in their new order, with one restart", async (_source, unitOf) => {
    await cluster.apply(aPool("stock"));
    const [base, url] = [
      { name: "BASE", value: "/data" },
      { name: "URL", value: "file://$(BASE)" },
    ];
    const pods = new Set();
    await cluster.watch("Pod", { labels: `${LABEL.unit}=ordered` }, ({ metadata }) => pods.add(metadata.uid));
    await run(unitOf("ordered", { template: { envs: [url, base] } }));
    const pod = await run(unitOf("ordered", { template: { envs: [base, url] } }));
    expect(envOf(pod).slice(-2)).toEqual([base, url]);
    expect(pods.size).toBe(2);
  });

  it("refuses one port number for both TCP and UDP, with the cause", async () => {
    const ports = [HTTP, { name: "quic", port: HTTP.port, protocol: "UDP" }];
    await expect(cluster.apply(anOnDemandUnit("both", { template: { ports } }))).rejects.toThrow(
      "merges ports by number",
    );
  });
});
