import { z } from "zod";
import { unitSpecSchema } from "../../hooks/api/unit.ts";
import { invalid } from "../errors.ts";
import { mustGet } from "../kube/cluster.ts";
import { CREATE_FIELDS, createOnce, draftFrom } from "./create.ts";
import { operationID } from "./input.ts";
import { admitMounts } from "./mounts.ts";
import { type Call, CREATE_STATUSES, ok, type Reply, type Route, workNamespace } from "./route.ts";
import { update } from "./update.ts";
import { unitView, unitViewSchema } from "./views.ts";

const changeable = z.strictObject({ namespace: CREATE_FIELDS.namespace, ...unitSpecSchema.shape });

async function createUnit(call: Call): Promise<Reply> {
  if (!call.body.operationID) throw invalid("operationID: is required; give any text that is new, such as a UUID");
  const { draft, id = "" } = draftFrom("GPUUnit", workNamespace(call), call.body);
  const { status, done } = await createOnce(call.cluster, draft, id, () => admitMounts(call.cluster, draft));
  return { status, data: unitView(done.object) };
}

async function changeUnit(call: Call): Promise<Reply> {
  const unit = await update(call, "GPUUnit", changeable, (after, before) => admitMounts(call.cluster, after, before));
  return ok(unitView(unit));
}

async function deleteUnit(call: Call): Promise<Reply> {
  await call.cluster.remove(await mustGet(call.cluster, "GPUUnit", workNamespace(call), call.target));
  return { status: 204 };
}

const ALL = { tag: "Units", path: "/gpu-units" };
const ONE = { tag: "Units", path: "/gpu-units/{name}" };
const NO_SUCH_UNIT = { 404: "There is no such unit." };

export const unitRoutes: Route[] = [
  {
    ...ALL,
    id: "listUnits",
    method: "GET",
    summary: "List a namespace's units",
    data: z.array(unitViewSchema),
    statuses: { 200: "The units, by name." },
    handle: async (call) => ok((await call.cluster.list("GPUUnit", workNamespace(call))).map(unitView)),
  },
  {
    ...ALL,
    id: "createUnit",
    method: "POST",
    summary: "Start a unit",
    body: {
      schema: z.strictObject({ ...CREATE_FIELDS, operationID, ...unitSpecSchema.shape }),
      example: {
        operationID: "notebook-1",
        name: "notebook",
        specName: "g1.1",
        image: "python:3.12",
        template: { command: ["python", "-m", "http.server", "8080"], ports: [{ name: "http", port: 8080 }] },
      },
    },
    data: unitViewSchema,
    statuses: {
      ...CREATE_STATUSES,
      404: "The namespace, or a storage to mount, does not exist.",
      409: "The operationID was used with another body, the name is taken, or another unit has a storage to mount.",
    },
    handle: createUnit,
  },
  {
    ...ONE,
    id: "getUnit",
    method: "GET",
    summary: "Read a unit",
    data: unitViewSchema,
    statuses: { 200: "The unit.", ...NO_SUCH_UNIT },
    handle: async (call) => ok(unitView(await mustGet(call.cluster, "GPUUnit", workNamespace(call), call.target))),
  },
  {
    ...ONE,
    id: "updateUnit",
    method: "PUT",
    summary: "Change the fields that the body names",
    body: { schema: changeable, example: { suspend: true } },
    data: unitViewSchema,
    statuses: {
      200: "The changed unit.",
      404: "The unit, or a storage to mount, does not exist.",
      409: "Another unit has a storage to mount.",
    },
    handle: changeUnit,
  },
  {
    ...ONE,
    id: "deleteUnit",
    method: "DELETE",
    summary: "Delete a unit; its storages stay",
    statuses: { 204: "Deleted.", ...NO_SUCH_UNIT },
    handle: deleteUnit,
  },
];
