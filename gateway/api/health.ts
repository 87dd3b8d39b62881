import { z } from "zod";
import { hasStatus, unlessForbidden } from "../errors.ts";
import { type Call, ok, type Route, workNamespace } from "./route.ts";

const count = (what: string): z.ZodOptional<z.ZodInt> =>
  z.int().optional().describe(`${what} Left out if you may not list them.`);

const healthSchema = z.object({
  startedAt: z.string().meta({ format: "date-time" }),
  uptimeSeconds: z.int(),
  kubernetesConnected: z.boolean(),
  kubeError: z.string().optional().describe("Why Kubernetes is not connected."),
  nodeCount: count("The cluster's nodes."),
  stockUnitCount: count("The free slots, warm or warming, of the stock namespace's pools."),
  activeUnitCount: count("The units of the namespace that you name, else of all, else of the default one."),
});

type ClusterHealth = Omit<z.output<typeof healthSchema>, "startedAt" | "uptimeSeconds">;

async function clusterHealth(call: Call): Promise<ClusterHealth> {
  const { cluster } = call;
  const countUnits = async (): Promise<number | undefined> =>
    (await unlessForbidden(cluster.count("GPUUnit", call.namespace))) ??
    unlessForbidden(cluster.count("GPUUnit", workNamespace(call)));
  try {
    const [nodeCount, pools, activeUnitCount] = await Promise.all([
      unlessForbidden(cluster.count("Node")),
      unlessForbidden(cluster.list("GPUStockPool", call.settings.stockNamespace)),
      countUnits(),
    ]);
    const stockUnitCount = pools?.reduce(
      (sum, { status }) => sum + (status?.available ?? 0) + (status?.warming ?? 0),
      0,
    );
    return { kubernetesConnected: true, nodeCount, stockUnitCount, activeUnitCount };
  } catch (error) {
    if (!hasStatus(error, 503)) throw error;
    return {
      kubernetesConnected: false,
      kubeError: error.message,
      nodeCount: 0,
      stockUnitCount: 0,
      activeUnitCount: 0,
    };
  }
}

export const healthRoute = (startedAt: Date): Route => ({
  id: "getHealth",
  method: "GET",
  path: "/health",
  tag: "Health",
  summary: "See whether Kubernetes answers, and count what is there",
  data: healthSchema,
  statuses: { 200: "The gateway runs. See kubernetesConnected for the cluster." },
  handle: async (call) =>
    ok({
      startedAt: startedAt.toISOString(),
      uptimeSeconds: Math.floor((Date.now() - startedAt.getTime()) / 1000),
      ...(await clusterHealth(call)),
    }),
});
