import { describe, expect, it, vi } from "vitest";
import { parseAllDocuments } from "yaml";
import { installCommand } from "../../cli/install/command.ts";
import { installObjects } from "../../cli/install/render.ts";
import type { Json } from "../harness/connection.ts";

async function install(...flags: string[]): Promise<Json[]> {
  const write = vi.spyOn(process.stdout, "write").mockReturnValue(true);
  try {
    const command = installCommand()
      .exitOverride()
      .configureOutput({ writeErr: () => {} });
    await command.parseAsync(flags, { from: "user" });
    return parseAllDocuments(String(write.mock.calls[0]?.[0]), { version: "1.1" }).map((document) => document.toJS());
  } finally {
    write.mockRestore();
  }
}

const ofKind = (objects: Json[], kind: string) => objects.filter((object) => object.kind === kind);
const namesOf = (objects: Json[], kind: string) => ofKind(objects, kind).map(({ metadata }) => metadata.name);

describe("gpu-runtime install", () => {
  const standard: Json[] = installObjects();

  it("keeps every object small enough for the annotation of a client-side apply", () => {
    for (const object of standard) expect(JSON.stringify(object).length, object.metadata.name).toBeLessThan(250_000);
  });

  it("puts a namespace before what is in it, and the guards after what they guard", () => {
    const kinds = standard.map(({ kind }) => kind);
    expect(kinds.lastIndexOf("Namespace")).toBeLessThan(standard.findIndex(({ metadata }) => metadata.namespace));
    expect(kinds.lastIndexOf("CustomResourceDefinition")).toBeLessThan(kinds.indexOf("ValidatingAdmissionPolicy"));
  });

  it("points every controller at --hooks-url, and runs no hooks itself", async () => {
    const objects = await install("--hooks-url", "https://hooks.example.com/gpu/");
    const urls = ofKind(objects, "CompositeController").flatMap(({ spec }) =>
      Object.values(spec.hooks).map((hook: Json) => hook.webhook.url),
    );
    const routes = ["pool", "unit", "storage"].flatMap((kind) => [`${kind}/sync`, `${kind}/customize`]);
    expect(urls).toEqual(routes.map((route) => `https://hooks.example.com/gpu/${route}`));
    expect(objects.filter(({ metadata }) => metadata.namespace)).toEqual([]);
  });

  it("passes on the chosen settings as text, and leaves the defaults to the hooks", async () => {
    const objects = await install(
      "--stock-namespace",
      "on",
      "--guard-wait-seconds",
      "0",
      "--node-image",
      "mirror/node:22",
    );
    expect(ofKind(objects, "ConfigMap")[0].data).toEqual({
      GPU_RUNTIME_STOCK_NAMESPACE: "on",
      GPU_RUNTIME_GUARD_WAIT_SECONDS: "0",
    });
    expect(namesOf(objects, "Namespace")).toEqual(["gpu-runtime-system", "on", "runtime-instance"]);
    expect(ofKind(objects, "Deployment")[0].spec.template.spec.containers[0].image).toBe("mirror/node:22");
  });

  it.each([[[]], [["--image", "own:1"]]])(
    "opens the way to Prometheus, and mounts its credentials %j",
    async (more) => {
      const objects = await install(
        "--prometheus-url=https://thanos.monitoring:9091/",
        "--prometheus-token-file=/etc/prometheus/token",
        ...more,
      );
      expect(ofKind(objects, "ConfigMap")[0].data).toMatchObject({
        GPU_RUNTIME_PROMETHEUS_URL: "https://thanos.monitoring:9091",
        GPU_RUNTIME_PROMETHEUS_TOKEN_FILE: "/etc/prometheus/token",
      });
      const pod = ofKind(objects, "Deployment")[0].spec.template.spec;
      expect(pod.volumes[0].secret).toEqual({ secretName: "gpu-runtime-prometheus", optional: true });
      expect(pod.containers[0].volumeMounts[0]).toMatchObject({
        name: pod.volumes[0].name,
        mountPath: "/etc/prometheus",
      });
      const openPorts = (all) =>
        ofKind(all, "NetworkPolicy").flatMap(({ spec }) => spec.egress?.[0].ports.map(({ port }) => port) ?? []);
      expect([openPorts(standard), openPorts(objects)]).toEqual([[], [53, 53, 9090, 9091]]);
    },
  );

  it("names a namespace once when the stock shares it", () => {
    const objects = installObjects({ stockNamespace: "runtime-instance" });
    expect(namesOf(objects, "Namespace")).toEqual(["gpu-runtime-system", "runtime-instance"]);
  });

  it.each([
    ["--hooks-url hooks.example.com:8080", /Give an http or https URL/],
    ["--hooks-url http://me:secret@hooks", /Leave out the user/],
    ["--hooks-url http://hooks --image own:1", /cannot be used with/],
    ["--hooks-url http://hooks --ssh-image own:1", /--ssh-image does not reach.*gpu-runtime serve/],
    ["--image own:1 --node-image node:22", /cannot be used with/],
    ["--prometheus-url prometheus:9090", /Give an http or https URL/],
    ["--prometheus-token-file /etc/prometheus/token", /needs --prometheus-url/],
    ["--prometheus-url http://p --prometheus-ca-file /etc/prometheus/ca.crt", /starts with https/],
    ["--prometheus-url http://p --prometheus-token-file ./token", /Put it in the Secret gpu-runtime-prometheus/],
    ["--usage-query gpu_busy", /Give PromQL that has \$window/],
    ["--hooks-url http://hooks --prometheus-url http://p", /--prometheus-url does not reach/],
    ["--image $IMAGE", /Give an image reference/],
    ["--stock-namespace Stock", /Give a namespace's name/],
  ])("refuses %s", async (line, message) => {
    await expect(install(...line.split(" "))).rejects.toThrow(message);
  });
});
