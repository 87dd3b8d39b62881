import { expect, it } from "vitest";
import { ANNOTATION, LABEL, ROUTE, volumeRoute } from "../../../hooks/kube/labels.ts";
import { STOCK_PRIORITY_CLASS, UNIT_PRIORITY_CLASS } from "../../../hooks/kube/names.ts";
import { aUnit } from "../../fixtures.ts";
import type { Json } from "../../harness/connection.ts";
import { refOf } from "../../harness/index.ts";
import { aPod, podSpec, type Tenants } from "./tenants.ts";

const refusedBy = (policy: string) => new RegExp(`ValidatingAdmissionPolicy 'gpu-runtime-${policy}'`);

// Built from the hooks' own names, so that a label which they gain is a label that admission must keep.
const MARKS: Json[] = [
  ...[...Object.values(LABEL), ...Object.values(ROUTE), volumeRoute("data")].map((key) => ({ labels: { [key]: "x" } })),
  { priorityClassName: STOCK_PRIORITY_CLASS },
  { priorityClassName: UNIT_PRIORITY_CLASS },
];

function aWorkload(kind: string, name: string, { labels, ...spec }: Json = {}, metadata: Json = {}) {
  const isJob = kind === "Job";
  const template = {
    metadata: { labels: { app: name, ...labels } },
    spec: podSpec({ ...spec, restartPolicy: isJob ? "Never" : "Always" }),
  };
  const selector = isJob ? undefined : { matchLabels: { app: name } };
  return { kind, metadata: { namespace: "alice", name, ...metadata }, spec: { selector, template } };
}

export function admissionTests(tenants: Tenants) {
  const { cluster } = tenants;
  const kubectl = (...args: string[]) => cluster.kubectl([...args, "--namespace=alice"], { as: tenants.alice });
  const untilRefusalOf = (name: string, policy: string) =>
    cluster.until(`a refusal in the events of ${name}`, async () => {
      const events = await cluster.list("Event", { namespace: "alice", fields: `involvedObject.name=${name}` });
      return events.some(({ message }) => refusedBy(policy).test(message));
    });

  it("leaves a tenant's own ConfigMaps, pods and workloads alone", async () => {
    const { alice } = tenants;
    await alice.create({ kind: "ConfigMap", metadata: { namespace: "alice", name: "gpu-notes" } });
    await alice.create(aPod("own"));
    await alice.patch("Pod", "alice/own", { metadata: { labels: { "gpu-kind": "none" } } });
    await alice.create(aWorkload("Job", "once"));
    await alice.create(aWorkload("Deployment", "unit-tests"));
    await kubectl("scale", "deployment/unit-tests", "--replicas=2");
    await cluster.untilObject("Deployment", "alice/unit-tests", ({ status }) => status.readyReplicas === 2);
    await cluster.untilObject("Job", "alice/once", ({ status }) => status.succeeded);
    await kubectl("delete", "job/once", "configmap/gpu-notes");
  });

  it.each(["Pod", "Deployment", "ReplicaSet", "Job"])(
    "refuses our labels and classes on a tenant's %s",
    async (kind) => {
      for (const mark of MARKS) {
        const object = kind === "Pod" ? aPod("marked", mark) : aWorkload(kind, "marked", mark);
        const policy = refusedBy(kind === "Pod" ? "pods" : "workloads");
        await expect(tenants.alice.create(object), JSON.stringify(mark)).rejects.toThrow(policy);
      }
    },
  );

  it("refuses them on the pod of any other controller", async () => {
    await tenants.alice.create(aWorkload("StatefulSet", "set", { priorityClassName: UNIT_PRIORITY_CLASS }));
    await untilRefusalOf("set", "pods");
    expect(await cluster.get("Pod", "alice/set-0")).toBeUndefined();
    await tenants.alice.delete("StatefulSet", "alice/set");
  });

  it("refuses them when they are added later", async () => {
    const metadata = { labels: { [LABEL.granted]: "true" } };
    await expect(tenants.alice.patch("Pod", "alice/own", { metadata })).rejects.toThrow(refusedBy("pods"));
    const edit = tenants.alice.patch("Deployment", "alice/unit-tests", { spec: { template: { metadata } } });
    await expect(edit).rejects.toThrow(refusedBy("workloads"));
  });

  it("refuses a Deployment that a unit would take for its own", async () => {
    const { apiVersion, kind, metadata } = await cluster.get("GPUUnit", "alice/work");
    for (const disguise of [
      { annotations: { [ANNOTATION.ledger]: "{}" } },
      { ownerReferences: [{ apiVersion, kind, name: metadata.name, uid: metadata.uid, controller: true }] },
    ]) {
      const deployment = aWorkload("Deployment", "unit-next", {}, disguise);
      await expect(tenants.alice.create(deployment)).rejects.toThrow(refusedBy("workloads"));
    }
  });

  it("refuses to let Metacontroller adopt a tenant's Deployment, and says so in the unit's events", async () => {
    const unit = await tenants.alice.create(aUnit("host", { namespace: "alice", specName: "none" }));
    await tenants.alice.create(
      aWorkload("Deployment", "unit-host", {}, { labels: { "controller-uid": unit.metadata.uid } }),
    );
    await untilRefusalOf("host", "workloads");
    expect((await cluster.get("Deployment", "alice/unit-host")).metadata.ownerReferences).toBeUndefined();
    await kubectl("delete", "deployment/unit-host", "gpuunit/host");
  });

  it.each(["Deployment", "ReplicaSet"])("refuses to let a tenant edit, scale or delete a unit's %s", async (kind) => {
    const { alice } = tenants;
    const ref = refOf(await tenants.partOf(kind));
    for (const patch of [
      { spec: { replicas: 2 } },
      { spec: { template: { spec: { affinity: null } } } },
      { metadata: { annotations: { [ANNOTATION.ledger]: null }, ownerReferences: null } },
    ]) {
      await expect(alice.patch(kind, ref, patch)).rejects.toThrow(refusedBy("workloads"));
    }
    const scale = alice.patch(kind, ref, { spec: { replicas: 2 } }, { subresource: "scale" });
    await expect(scale).rejects.toThrow(refusedBy("scale"));
    await expect(alice.delete(kind, ref, { propagationPolicy: "Orphan" })).rejects.toThrow(refusedBy("workloads"));
  });

  it("refuses to scale a unit for a tenant's autoscaler", async () => {
    const autoscaler = await cluster.serviceAccount("kube-system", "horizontal-pod-autoscaler");
    const path = "/apis/apps/v1/namespaces/alice/deployments/unit-work/scale";
    const update = { ...(await autoscaler.request("GET", path)), spec: { replicas: 2 } };
    await expect(autoscaler.request("PUT", path, update)).rejects.toThrow(refusedBy("scale"));
  });

  it("refuses to hide a unit's pod, to cut it loose or to keep it for ever", async () => {
    const ref = refOf(await tenants.partOf("Pod"));
    for (const metadata of [
      { labels: { [ROUTE.pool]: null } },
      { labels: { [LABEL.slot]: "7" } },
      { labels: { "pod-template-hash": null } },
      { annotations: { [ANNOTATION.grant]: "another" } },
      { ownerReferences: null },
      { finalizers: ["example.com/for-ever"] },
    ]) {
      await expect(tenants.alice.patch("Pod", ref, { metadata })).rejects.toThrow(refusedBy("pods"));
    }
  });

  it("refuses to delete a unit and leave its workload", async () => {
    const { alice } = tenants;
    const orphans = refusedBy("orphans");
    await expect(kubectl("delete", "gpuunit/work", "--cascade=orphan")).rejects.toThrow(orphans);
    const legacy = { propagationPolicy: undefined, orphanDependents: true };
    await expect(alice.delete("GPUUnit", "alice/work", legacy)).rejects.toThrow(orphans);
    const metadata = { finalizers: ["orphan"] };
    await expect(alice.patch("GPUUnit", "alice/work", { metadata })).rejects.toThrow(orphans);
    const unit = aUnit("loose", { namespace: "alice" });
    await expect(alice.create({ ...unit, metadata: { ...unit.metadata, ...metadata } })).rejects.toThrow(orphans);
  });

  it("refuses a pod that skips the scheduler or repels other namespaces, only in a tenant's namespace", async () => {
    const repelling = (term: Json) => ({
      affinity: {
        podAntiAffinity: {
          requiredDuringSchedulingIgnoredDuringExecution: [
            { topologyKey: "kubernetes.io/hostname", labelSelector: { matchLabels: { app: "x" } }, ...term },
          ],
        },
      },
    });
    for (const spec of [{ nodeName: "a" }, repelling({ namespaceSelector: {} }), repelling({ namespaces: ["bob"] })]) {
      await expect(tenants.alice.create(aPod("placed", spec))).rejects.toThrow(refusedBy("tenant-placement"));
    }
    await tenants.alice.create(aPod("apart", repelling({})));
    await cluster.create({ ...aPod("placed", { nodeName: "a" }), metadata: { name: "placed" } });
  });

  it("lets a tenant label and delete a unit's pod, which comes back on its slot", async () => {
    const pod = await tenants.partOf("Pod");
    await kubectl("label", "pod", pod.metadata.name, "team=vision");
    await kubectl("annotate", "pod", pod.metadata.name, "note=mine");
    await kubectl("delete", "pod", pod.metadata.name);
    const next = await cluster.until("a new pod to run", async () => {
      const found = await tenants.partOf("Pod");
      return found?.status.phase === "Running" && found;
    });
    expect(next.spec).toMatchObject({ nodeName: pod.spec.nodeName, priorityClassName: UNIT_PRIORITY_CLASS });
  });
}
