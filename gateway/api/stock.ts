import { z } from "zod";
import { poolSpecSchema } from "../../hooks/api/pool.ts";
import { CREATE_FIELDS, createOnce, draftFrom } from "./create.ts";
import { jobSchema, jobView } from "./jobs.ts";
import type { Outcome } from "./operations.ts";
import { type Call, CREATE_STATUSES, ok, type Reply, type Route, stockNamespace } from "./route.ts";
import { addSlots, addSlotsSchema } from "./slots.ts";
import { poolView, poolViewSchema } from "./views.ts";

const jobReply = ({ status, done }: Outcome<"GPUStockPool">): Reply => ({ status, data: jobView(done) });

async function createPool(call: Call): Promise<Reply> {
  const { draft, id = draft.metadata.name } = draftFrom("GPUStockPool", stockNamespace(call), call.body);
  return jobReply(await createOnce(call.cluster, draft, id));
}

const SLOTS = { specName: "g1.1", memory: "16Gi", gpu: 1, replicas: 2 };
const STATUSES = { ...CREATE_STATUSES, 404: "The namespace does not exist." };

export const stockRoutes: Route[] = [
  {
    id: "listPools",
    method: "GET",
    path: "/operator/stockpools",
    tag: "Stock",
    summary: "List the pools",
    data: z.array(poolViewSchema),
    statuses: { 200: "The pools, by name." },
    handle: async (call) => ok((await call.cluster.list("GPUStockPool", stockNamespace(call))).map(poolView)),
  },
  {
    id: "createPool",
    method: "POST",
    path: "/operator/stockpools",
    tag: "Stock",
    summary: "Create a pool; its name serves as operationID if there is none",
    body: {
      schema: z.strictObject({ ...CREATE_FIELDS, ...poolSpecSchema.shape }),
      example: { name: "a100", ...SLOTS },
    },
    data: jobSchema,
    statuses: { ...STATUSES, 409: "The operationID was used with another body, or the name is taken." },
    handle: createPool,
  },
  {
    id: "addStock",
    method: "POST",
    path: "/operator/stock-units",
    tag: "Stock",
    summary: "Add slots to a spec's pool, creating it if need be",
    body: { schema: addSlotsSchema, example: { operationID: "stock-1", ...SLOTS } },
    data: jobSchema,
    statuses: { ...STATUSES, 409: "The operationID was used with another body, or the pool's slots differ." },
    handle: async (call) => jobReply(await addSlots(call.cluster, stockNamespace(call), call.body)),
  },
];
