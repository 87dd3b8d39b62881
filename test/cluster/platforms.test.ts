import { existsSync } from "node:fs";
import { beforeAll, expect, it } from "vitest";
import { aStorage } from "../fixtures.ts";
import { describeCluster } from "../harness/index.ts";
import { BUSYBOX_IMAGE } from "../harness/real-node/stand-ins.ts";
import { sshdImage } from "../ssh/images.ts";
import { sshUnit, untilSsh, Visitor } from "../ssh/real.ts";

const FIRST_ID = 1_000_680_000;
const ASSIGNING = "assigning";

/** What OpenShift's restricted-v2 does about ids: it refuses any outside the namespace's range, and fills in the rest. */
function assignIds() {
  const matchConstraints = {
    namespaceSelector: { matchLabels: { "kubernetes.io/metadata.name": ASSIGNING } },
    resourceRules: [{ apiGroups: [""], apiVersions: ["v1"], resources: ["pods"], operations: ["CREATE"] }],
  };
  const metadata = { name: "assigned-ids" };
  const fill = `Object{spec: Object.spec{securityContext: Object.spec.securityContext{
    runAsUser: object.spec.?securityContext.?runAsUser.orValue(${FIRST_ID}),
    fsGroup: object.spec.?securityContext.?fsGroup.orValue(${FIRST_ID})}}}`;
  const check = `object.spec.securityContext.fsGroup == ${FIRST_ID} &&
    (object.spec.containers + object.spec.?initContainers.orValue([])).all(c,
      c.?securityContext.?runAsUser.orValue(${FIRST_ID}) >= ${FIRST_ID} && !c.?securityContext.?capabilities.?add.hasValue())`;
  const mutations = [{ patchType: "ApplyConfiguration", applyConfiguration: { expression: fill } }];
  return [
    { kind: "MutatingAdmissionPolicy", metadata, spec: { matchConstraints, mutations, reinvocationPolicy: "Never" } },
    { kind: "MutatingAdmissionPolicyBinding", metadata, spec: { policyName: metadata.name } },
    { kind: "ValidatingAdmissionPolicy", metadata, spec: { matchConstraints, validations: [{ expression: check }] } },
    {
      kind: "ValidatingAdmissionPolicyBinding",
      metadata,
      spec: { policyName: metadata.name, validationActions: ["Deny"] },
    },
  ];
}

const options = { realNode: true, packages: ["openssh-server", "openssh-client"] };

describeCluster("images and clusters that differ from the usual", options, (cluster) => {
  let visitor: Visitor;

  async function logIn(ref, line) {
    const { status } = await untilSsh(cluster, ref);
    const [namespace, name] = ref.split("/");
    const [pod] = await cluster.list("Pod", { namespace, labels: `runtime.lokiwager.io/unit=${name}` });
    const { username, port } = (await cluster.get("GPUUnit", ref)).spec.ssh;
    visitor.trust({ targetHost: "unit", hostPublicKey: status.ssh.hostPublicKey });
    return visitor.shell(`ssh -o HostKeyAlias=unit -p ${port ?? 2222} ${username}@${pod.status.podIP} '${line}'`);
  }

  beforeAll(async () => {
    // As the default image has it.
    await cluster.realNode.addImage({ ...sshdImage(), files: { "etc/shadow": "root:!::0:::::\n" } });
    await cluster.namespace(ASSIGNING);
    await cluster.apply(assignIds());
    visitor = await Visitor.create(cluster);
  });

  it("lets root log in with a key, though the image's shadow file locks that account", async () => {
    const ref = "runtime-instance/root";
    await cluster.apply(sshUnit(ref, [visitor], { username: "root" }, { gpu: 0, memory: "64Mi", runAsUser: 0 }));
    expect(await logIn(ref, "id -u")).toMatchObject({ code: 0, stdout: "0\n" });
  });

  it("goes on with a download that fails once, and with one whose pod is drained", async () => {
    const firstTime = (line) => ({
      fromImage: BUSYBOX_IMAGE.name,
      command: ["sh", "-c", `[ -e /workspace/part ] || { touch /workspace/part; ${line}; }`],
    });
    await cluster.apply(
      aStorage("flaky", { prepare: { ...firstTime("exit 1"), retries: 1 } }),
      aStorage("drained", { prepare: firstTime("trap 'exit 1' TERM; sleep 9999 & wait") }),
    );
    const volume = await cluster.realNode.volumePath("drained");
    await cluster.until("the download to begin", () => existsSync(`${volume}/part`));
    const [{ metadata }] = await cluster.list("Pod", { labels: "runtime.lokiwager.io/storage=drained" });
    const { namespace, name } = metadata;
    const eviction = { apiVersion: "policy/v1", kind: "Eviction", metadata: { namespace, name } };
    await cluster.request("POST", `/api/v1/namespaces/${namespace}/pods/${name}/eviction`, eviction);

    for (const storage of ["flaky", "drained"]) {
      const { status } = await cluster.untilReady("GPUStorage", storage, 300);
      expect(status.prepare).toMatchObject({ phase: "Succeeded", recoveryPhase: "None" });
    }
  });

  it("fills, copies, serves and mounts a volume in a namespace that assigns ids, with --pod-ids assigned", async () => {
    await cluster.restartHooks({ podIds: "assigned" });
    const prepare = { fromImage: BUSYBOX_IMAGE.name, command: ["sh", "-c", "id -u > /workspace/owner"] };
    const spec = { gpu: 0, memory: "64Mi", runAsUser: FIRST_ID, storageMounts: [{ name: "copy", mountPath: "/data" }] };
    await cluster.apply(
      aStorage("data", { namespace: ASSIGNING, prepare, accessor: { enabled: true } }),
      aStorage("copy", { namespace: ASSIGNING, prepare: { fromStorageName: "data" } }),
      sshUnit(`${ASSIGNING}/box`, [visitor], { username: "ada" }, spec),
    );
    await cluster.untilReady("GPUUnit", `${ASSIGNING}/box`, 300);
    expect(await logIn(`${ASSIGNING}/box`, "cat /data/owner")).toMatchObject({ code: 0, stdout: `${FIRST_ID}\n` });

    const served = ({ status }) => status.accessor.phase === "Ready";
    const { status } = await cluster.untilObject("GPUStorage", `${ASSIGNING}/data`, served);
    const fetchOwner = () => cluster.realNode.run(["busybox", "wget", "-qO-", `${status.accessor.accessURL}owner`]);
    expect(await cluster.until("the file browser", fetchOwner)).toBe(`${FIRST_ID}\n`);
  });
});
