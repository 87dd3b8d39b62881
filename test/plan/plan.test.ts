import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, describe, expect, it, vi } from "vitest";
import { parseAllDocuments } from "yaml";
import { packagePath } from "../../cli/package-path.ts";
import { plan } from "../../cli/plan/plan.ts";
import { runPlan } from "../../cli/plan/run.ts";
import { defaultSettings } from "../../hooks/index.ts";
import { anOnDemandUnit, aPool, aQuota, aStorage, aUnit } from "../fixtures.ts";

const QUICKSTART = packagePath("examples/quickstart");
const scratch = mkdtempSync(join(tmpdir(), "plan-"));
afterAll(() => rmSync(scratch, { recursive: true }));

async function planned(path: string, flags = {}) {
  const spies = [process.stdout, process.stderr].map((stream) => vi.spyOn(stream, "write").mockReturnValue(true));
  try {
    const code = await runPlan([path], { ...defaultSettings, namespace: "default", ...flags });
    const [stdout, stderr] = spies.map(({ mock }) => mock.calls.map(([text]) => text).join(""));
    return { code, stdout, stderr };
  } finally {
    for (const spy of spies) spy.mockRestore();
  }
}

function fileOf(content: string | Buffer | object[]): string {
  const path = join(scratch, `${readdirSync(scratch).length}.yaml`);
  writeFileSync(
    path,
    Array.isArray(content) ? content.map((object) => JSON.stringify(object)).join("\n---\n") : content,
  );
  return path;
}

describe("plan", () => {
  it.each(readdirSync(packagePath("examples")).filter((name) => !name.includes(".")))(
    "takes the example %s to Ready",
    async (name) => {
      const { code, stdout, stderr } = await planned(packagePath(`examples/${name}`));
      expect({ code, stderr }).toEqual({ code: 0, stderr: "" });
      expect(stdout).toMatch(
        /^No cluster was used\. Pods and volumes are simulated.*\n([1-9]\d*) of \1 Ready( or Complete)?\.\n$/s,
      );
    },
  );

  it("draws each parent with its status and its children", async () => {
    const { stdout } = await planned(QUICKSTART);
    expect(stdout).toContain("\nGPUUnit runtime-instance/notebook: Ready (UnitReady)\n");
    expect(stdout).toContain("\n│  accessURL: http://unit-notebook.runtime-instance.svc.cluster.local:8888\n");
    expect(stdout).toMatch(
      /\n├─ Deployment unit-notebook +1\/1 ready, quay.io\S+\n└─ Service unit-notebook +8888\/TCP\n/,
    );
  });

  it("prints the same objects as YAML and as JSON, and keeps the notice out of them", async () => {
    const [yaml, json] = [await planned(QUICKSTART, { output: "yaml" }), await planned(QUICKSTART, { output: "json" })];
    const { items } = JSON.parse(json.stdout);
    expect(parseAllDocuments(yaml.stdout, { version: "1.1" }).map((document) => document.toJS())).toEqual(items);
    expect(items.map(({ kind }) => kind)).toEqual(
      expect.arrayContaining(["GPUUnit", "Deployment", "PersistentVolumeClaim"]),
    );
    expect(json.stderr).toContain("simulated");
  });

  const documents = readdirSync(QUICKSTART).map((file) => readFileSync(join(QUICKSTART, file), "utf8"));
  const text = documents.join("---\n");
  const utf16 = (source: string) => Buffer.from(`\uFEFF${source}`, "utf16le");
  it.each([
    ["in one file", text],
    ["in the opposite order", documents.toReversed().join("---\n")],
    ["with a byte-order mark", `\uFEFF${text}`],
    ["with CRLF", text.replaceAll("\n", "\r\n")],
    ["as UTF-16LE with CRLF", utf16(text.replaceAll("\n", "\r\n"))],
    ["as UTF-16BE", utf16(text).swap16()],
    [
      "as a JSON List",
      JSON.stringify({ apiVersion: "v1", kind: "List", items: parseAllDocuments(text) }, undefined, "\t"),
    ],
  ])("gives the same bytes for the quickstart saved %s", async (_title, content) => {
    expect(await planned(fileOf(content), { output: "yaml" })).toEqual(await planned(QUICKSTART, { output: "yaml" }));
  });

  it.each([undefined, "yaml", "json"])("prints no Secret's data and no token (output %s)", async (output) => {
    const ssh = {
      enabled: true,
      serverAddr: "frps.example.com",
      domainSuffix: "example.com",
      token: "hunter2",
      authorizedKeys: ["ssh-ed25519 AAAA"],
    };
    const annotations = { "kubectl.kubernetes.io/last-applied-configuration": JSON.stringify({ ssh }) };
    const { stdout, stderr } = await planned(fileOf([anOnDemandUnit("shell", { ssh, annotations })]), { output });
    expect(stdout).toContain("Secret");
    const encoded = ["hunter2", "-----BEGIN OPENSSH"].flatMap((secret) => [secret, btoa(secret).slice(0, 8)]);
    expect(encoded.filter((secret) => (stdout + stderr).includes(secret))).toEqual([]);
  });

  it("says what it takes to exist, and uses --namespace for objects with none", async () => {
    const envs = [{ name: "TOKEN", valueFrom: { secretKeyRef: { name: "hub", key: "token" } } }];
    const unit = anOnDemandUnit("web", { namespace: undefined, template: { envs }, mounts: ["data"] });
    const { stdout } = await planned(
      fileOf([unit, aStorage("data", { namespace: undefined, storageClassName: "fast" })]),
      { namespace: "team" },
    );
    expect(stdout).toContain(
      "Secret team/hub is not in the input, and is taken to exist.\nStorageClass fast is not in",
    );
    expect(stdout).toContain("GPUUnit team/web: Ready");
  });

  it("takes the accounts, PVCs and keys that a unit refers to to exist", async () => {
    const file = (key) => ({ name: key, configMap: { name: "run", items: [{ key, path: key }] } });
    const unit = anOnDemandUnit("web", {
      serviceAccountName: "reader",
      template: { envFrom: [{ secretRef: { name: "hub" } }, { secretRef: { name: "extra", optional: true } }] },
      volumes: [file("a"), file("b"), { name: "old", persistentVolumeClaim: { claimName: "old" } }],
    });
    const { stdout } = await planned(fileOf([unit]));
    expect(stdout.match(/^\w+ \S+(?= is not in the input)/gm)).toEqual(
      ["ConfigMap */run", "PersistentVolumeClaim */old", "Secret */hub", "ServiceAccount */reader"].map((each) =>
        each.replace("*", "runtime-instance"),
      ),
    );
    expect(stdout).toContain("1 of 1 Ready");
  });

  it.each([
    ["token", "Ready (UnitReady)"],
    ["tokn", "has no key tokn"],
  ])("looks for the key %s in a Secret of the input", async (key, outcome) => {
    const secret = {
      apiVersion: "v1",
      kind: "Secret",
      metadata: { name: "hub", namespace: "runtime-instance" },
      stringData: { token: "a" },
    };
    const volumes = [{ name: "hub", secret: { secretName: "hub", items: [{ key, path: "t" }] } }];
    expect((await planned(fileOf([secret, anOnDemandUnit("web", { volumes })]))).stdout).toContain(outcome);
  });

  it("does not take a storage's PVC for a plain one", async () => {
    const volumes = [{ name: "data", persistentVolumeClaim: { claimName: "data" } }];
    const { stdout } = await planned(fileOf([aStorage("data"), anOnDemandUnit("web", { volumes })]));
    expect(stdout).toMatch(/data: Ready.*web: Pending.*Move it from spec.volumes to spec.storageMounts/s);
  });

  it("shows a run to its end, with its Job", async () => {
    const { stdout } = await planned(packagePath("examples/fine-tune"));
    expect(stdout).toMatch(/fine-tune: Succeeded \(Completed\).*─ Job unit-fine-tune-\w+ +complete, pytorch\/pytorch/s);
  });

  it("shows why a unit waits", async () => {
    const quota = aQuota("gpus", { "requests.nvidia.com/gpu": "0" });
    const { code, stdout } = await planned(fileOf([quota, anOnDemandUnit("greedy"), aUnit("lost")]));
    expect(code).toBe(0);
    expect(stdout).toMatch(/greedy: \w+ \(QuotaExceeded\).*lost: Pending \(NoSuchSpec\).*0 of 2 Ready/s);
  });

  it("holds a quota only against what it covers", async () => {
    const scopeSelector = {
      matchExpressions: [{ scopeName: "PriorityClass", operator: "In", values: ["system-node-critical"] }],
    };
    const quotas = [
      aQuota("exposure", { "services.nodeports": "0" }),
      { ...aQuota("critical", {}), spec: { hard: { pods: "0" }, scopeSelector } },
    ];
    const unit = anOnDemandUnit("web", { template: { ports: [{ name: "http", port: 80 }] } });
    expect(await planned(fileOf([...quotas, unit]))).toMatchObject({
      stdout: expect.stringContaining("1 of 1 Ready"),
      stderr: "",
    });
  });

  it("expires only the units whose time has come", () => {
    const units = [
      aUnit("later", { expiresAt: "2027-06-02T00:00:00Z" }),
      aUnit("over", { expiresAt: "2027-05-31T00:00:00Z" }),
    ];
    const { families } = plan([aPool("small"), ...units], {
      settings: defaultSettings,
      namespace: "default",
      now: new Date("2027-06-01"),
    });
    expect(families.map(({ parent }) => parent.status.phase)).toEqual(["Ready", "Ready", "Suspended"]);
  });

  it.each([
    ["a misspelt field", [aPool("small", { replica: 2 })], 1, /\.yaml:1:\d+: error: .*replicas.*Nothing was planned/s],
    ["none of our kinds", [aQuota("gpus", {})], 2, /nothing to plan/],
  ])("prints no plan for input with %s", async (_title, objects, code, stderr) => {
    expect(await planned(fileOf(objects))).toEqual({ code, stdout: "", stderr: expect.stringMatching(stderr) });
  });
});
