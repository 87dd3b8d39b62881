import { API_VERSION } from "../hooks/api/group.ts";
import { defaultSettings } from "../hooks/kube/settings.ts";
import { DEFAULT_NAMESPACE } from "../test/harness/client.ts";
import type { Json } from "../test/harness/connection.ts";

const SIZE = { specName: "g1.1", gpu: 1, memory: "16Gi" };

/** Every subject gets this same manifest. It starts from stock if a pool offers its spec, and else on demand. */
export const aUnit = (name: string, namespace = DEFAULT_NAMESPACE, hasPort = true): Json => ({
  apiVersion: API_VERSION,
  kind: "GPUUnit",
  metadata: { name, namespace },
  spec: {
    ...SIZE,
    image: "python:3.12",
    template: {
      command: ["python"],
      args: ["-m", "http.server", "8080"],
      ports: hasPort ? [{ name: "http", port: 8080 }] : [],
    },
  },
});

export const aPool = (replicas: number): Json => ({
  apiVersion: API_VERSION,
  kind: "GPUStockPool",
  metadata: { name: "bench", namespace: defaultSettings.stockNamespace },
  spec: { ...SIZE, image: "python:3.12", replicas },
});

export const aStranger = (name: string): Json => ({
  kind: "Pod",
  metadata: { name, namespace: "default" },
  spec: { containers: [{ name: "main", image: "stranger" }] },
});

export const times = <Item>(count: number, make: (index: number) => Item): Item[] =>
  Array.from({ length: count }, (_, index) => make(index));
