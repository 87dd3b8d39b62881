import { z } from "zod";
import type { Kind } from "../../hooks/api/group.ts";
import { ApiError, forbidden, unlessForbidden } from "../errors.ts";
import { type Done, findOperation } from "./operations.ts";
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

async function getJob(call: Call): Promise<Reply> {
  const { cluster, target: id } = call;
  const search = async (kind: Kind, namespace: string): Promise<{ done?: Done }> => ({
    done: await findOperation({ cluster, kind, namespace }, id),
  });
  const results = await Promise.all(
    [
      search("GPUStockPool", stockNamespace(call)),
      search("GPUUnit", workNamespace(call)),
      search("GPUStorage", workNamespace(call)),
    ].map(unlessForbidden),
  );
  const done = results.find((result) => result?.done)?.done;
  if (done) return ok(jobView(done));

  const where = [...new Set([stockNamespace(call), workNamespace(call)])].join(" or ");
  if (!results.some(Boolean)) throw forbidden(`You may not list pools, units or storages in ${where}.`);
  throw new ApiError(404, "job_not_found", `Nothing that you may read in ${where} has the operationID "${id}".`);
}

export const jobRoute: Route = {
  id: "getJob",
  method: "GET",
  path: "/operator/jobs/{operationID}",
  tag: "Stock",
  summary: "Look an operation up",
  data: jobSchema,
  statuses: { 200: "The operation's job.", 404: "No object records this operation." },
  handle: getJob,
};
