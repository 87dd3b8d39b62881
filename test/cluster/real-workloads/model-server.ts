import { readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { aPool, aStorage, aUnit, TENANT } from "../../fixtures.ts";
import { cached } from "../../harness/cache.ts";
import type { Cluster } from "../../harness/cluster.ts";
import { run } from "../../harness/process.ts";
import { withPython } from "../../harness/real-node/python.ts";
import { podOf } from "../stock/scene.ts";
import { beside } from "./scene.ts";

const HUB = "https://huggingface.co/Xenova/all-MiniLM-L6-v2/resolve/main";
const TOKEN = "let-me-in";

const downloadModel = () =>
  cached("all-MiniLM-L6-v2", (cwd) => {
    const curl = ["curl", "-fsSL", "--retry", "2", "--max-time", "100", "--remote-name-all"];
    return run([...curl, `${HUB}/onnx/model_quantized.onnx`, `${HUB}/tokenizer.json`], { cwd });
  });

/** Pods have no route out, so the files are served from the node. Returns their address. */
async function serveFiles(cluster: Cluster, folder: string) {
  const address = `${cluster.realNode.address}:8099`;
  const ready = () =>
    cluster.until("the files", () => cluster.realNode.run(["curl", "-fsI", `${address}/tokenizer.json`]));
  const command = () => ["busybox", "httpd", "-f", "-p", address, "-h", folder];
  await cluster.host.daemon({ name: "hub", command, ready }).start();
  return `http://${address}`;
}

const config = { model: "/models/model_quantized.onnx", tokenizer: "/models/tokenizer.json", loadSeconds: 10 };
const httpGet = { path: "/health", port: "http" };

const manifests = (hub: string) => [
  aPool("serving", { specName: "g1.serving", memory: "1Gi" }),
  aStorage("weights", {
    prepare: {
      fromImage: "busybox:1.36",
      command: ["sh", "-ec", `cd /workspace; wget ${hub}/model_quantized.onnx; wget ${hub}/tokenizer.json`],
    },
  }),
  { kind: "ConfigMap", metadata: { name: "embedder" }, data: { "config.json": JSON.stringify(config) } },
  { kind: "Secret", metadata: { name: "embedder" }, stringData: { API_TOKEN: TOKEN } },
  aUnit("embedder", {
    specName: "g1.serving",
    image: "embedder:1",
    terminationGracePeriodSeconds: 1,
    template: {
      ports: [{ name: "http", port: 8000 }],
      envFrom: [{ secretRef: { name: "embedder" } }],
      volumeMounts: [{ name: "config", mountPath: "/etc/server" }],
      // Loading may take 20 minutes. The liveness probe alone would end it within 6 s.
      startupProbe: { httpGet, periodSeconds: 2, timeoutSeconds: 5, failureThreshold: 600 },
      livenessProbe: { httpGet, periodSeconds: 2, timeoutSeconds: 5, failureThreshold: 3 },
    },
    volumes: [{ name: "config", configMap: { name: "embedder" } }],
    storageMounts: [{ name: "weights", mountPath: "/models", readOnly: true }],
  }),
];

export function modelServerTests(cluster: Cluster) {
  const post = async (url: string, body: unknown, token = TOKEN) =>
    JSON.parse(
      await cluster.until("an answer", () =>
        cluster.realNode.run([
          "curl",
          "-sSm30",
          "-H",
          `Authorization: Bearer ${token}`,
          "-d",
          JSON.stringify(body),
          url,
        ]),
      ),
    );

  async function expectInference(url: string) {
    const sentences = ["A cat sleeps on the sofa.", "The kitten naps on a couch.", "Interest rates rose in March."];
    const [cat, kitten, rates] = await post(url, sentences);
    const likeness = (other: number[]) => other.reduce((sum, value, index) => sum + value * cat[index], 0);
    expect(cat).toHaveLength(384);
    expect(likeness(kitten)).toBeGreaterThan(0.5);
    expect(likeness(rates)).toBeLessThan(0.2);
  }

  it("a model server answers from read-only weights, and is restarted on its slot when it hangs", async ({ skip }) => {
    const model = await downloadModel().catch((error) => skip(`the model could not be downloaded: ${error.message}`));
    const files = { "serve.py": readFileSync(beside("serve.py"), "utf8") };
    const image = { name: "embedder:1", files, command: ["python3", "/serve.py"] };
    await cluster.realNode.addImage(await withPython(image, beside("onnx.txt")));
    await cluster.apply(manifests(await serveFiles(cluster, model)));

    const { status } = await cluster.untilReady("GPUUnit", "embedder", 300);
    const pod = await podOf(cluster, "embedder");
    expect(status).toMatchObject({ source: "Stock", pool: "serving" });
    expect(pod.status.containerStatuses[0].restartCount).toBe(0);
    await expectInference(status.accessURL);
    expect(await post(status.accessURL, ["Hello"], "guess")).toBe("wrong token");
    const write = await cluster.tryKubectl(["exec", "-n", TENANT, pod.metadata.name, "--", "touch", "/models/new"]);
    expect(write.stderr).toContain("Read-only file system");

    await post(`${status.accessURL}/hang`, {});
    await cluster.untilObject("GPUUnit", "embedder", (unit) => unit.status.restarts > 0);
    const after = await cluster.untilReady("GPUUnit", "embedder");
    expect(after.status).toMatchObject({ pool: "serving", slot: status.slot, restarts: 1 });
    expect((await podOf(cluster, "embedder")).metadata.uid).toBe(pod.metadata.uid);
    await expectInference(status.accessURL);
  }, 900_000);
}
