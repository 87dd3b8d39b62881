import { z } from "zod";
import type { Kind } from "../../hooks/api/group.ts";
import { ApiError, conflict, forbidden, unlessForbidden } from "../errors.ts";
import { type Done, findOperations } from "./operations.ts";
import { type Call, ok, type Reply, type Route, stockNamespace, workNamespace } from "./route.ts";

export const jobSchema = z.object({
  id: z.string().describe("The same as operationID."),
  operationID: z.string(),
  type: z.enum(["seed_stock_units", "create_unit", "create_storage"]).describe("Creating a pool seeds stock too."),
  status: z
    .enum(["pending", "running", "succeeded", "failed"])
    .describe("Succeeded means stored, not ready. A write ends before its reply, so every job has succeeded."),
  error: z.string().optional().describe("Why the job failed."),
  objectName: z.string(),
  objectNamespace: z.string(),
  createdAt: z.string().meta({ format: "date-time" }),
  updatedAt: z.string().meta({ format: "date-time" }),
});

type Job = z.output<typeof jobSchema>;

const JOB_TYPES: Record<Kind, Job["type"]> = {
  GPUStockPool: "seed_stock_units",
  GPUUnit: "create_unit",
  GPUStorage: "create_storage",
};

export const jobView = ({ id, at, object: { kind, metadata } }: Done): Job => ({
  id,
  operationID: id,
  type: JOB_TYPES[kind],
  status: "succeeded",
  objectName: metadata.name,
  objectNamespace: metadata.namespace,
  createdAt: at,
  updatedAt: at,
});

const KINDS: Kind[] = ["GPUStockPool", "GPUUnit", "GPUStorage"];

/** One list for each kind that the caller may read there. No namespace means all of them. */
async function search({ cluster, target }: Call, namespaceOf: (kind: Kind) => string | undefined): Promise<Done[][]> {
  const lists = KINDS.map((kind) => unlessForbidden(findOperations(cluster, kind, namespaceOf(kind), target)));
  return (await Promise.all(lists)).filter((list) => list !== undefined);
}

async function getJob(call: Call): Promise<Reply> {
  const { target: id, namespace } = call;
  const near = await search(call, (kind) => (kind === "GPUStockPool" ? stockNamespace(call) : workNamespace(call)));
  const [done] = near.flat();
  if (done) return ok(jobView(done));

  const far = namespace ? [] : await search(call, () => undefined);
  const found = far.flat();
  const namespaces = [...new Set(found.map(({ object }) => object.metadata.namespace))].sort();
  if (namespaces.length > 1) {
    throw conflict(`The operationID "${id}" was used in ${namespaces.join(", ")}. Add ?namespace= to choose one.`);
  }
  if (found[0]) return ok(jobView(found[0]));

  const everywhere = far.length === KINDS.length;
  const where = everywhere ? "any namespace" : [...new Set([stockNamespace(call), workNamespace(call)])].join(" or ");
  const hint = namespace || everywhere ? "" : " If it was sent to another namespace, add ?namespace=<name>.";
  if (near.length === 0) throw forbidden(`You may not list pools, units or storages in ${where}.${hint}`);
  const message = `Nothing that you may read in ${where} has the operationID "${id}".${hint}`;
  throw new ApiError(404, "job_not_found", message);
}

export const jobRoute: Route = {
  id: "getJob",
  method: "GET",
  path: "/operator/jobs/{operationID}",
  tag: "Stock",
  summary: "Look an operation up",
  data: jobSchema,
  statuses: {
    200: "The operation's job.",
    404: "No object records this operation.",
    409: "Several namespaces have this operationID. Name one.",
  },
  handle: getJob,
};
