import { randomUUID } from "node:crypto";
import { z } from "zod";
import { storageSpecSchema } from "../../hooks/api/storage.ts";
import { ANNOTATION } from "../../hooks/kube/labels.ts";
import { conflict } from "../errors.ts";
import { mustGet, type Stored } from "../kube/cluster.ts";
import { CREATE_FIELDS, createNamed, createOnce, draftFrom } from "./create.ts";
import { deleteOnceReleased } from "./mounts.ts";
import { untilStored } from "./retry.ts";
import { type Call, CREATE_STATUSES, ok, type Reply, type Route, workNamespace } from "./route.ts";
import { update } from "./update.ts";
import { storageView, storageViewSchema } from "./views.ts";

const { size, accessor, deletionProtection } = storageSpecSchema.shape;
const changeable = z.strictObject({ namespace: CREATE_FIELDS.namespace, size, accessor, deletionProtection });

const storageOf = (call: Call): Promise<Stored<"GPUStorage">> =>
  mustGet(call.cluster, "GPUStorage", workNamespace(call), call.target);

async function createStorage(call: Call): Promise<Reply> {
  const { cluster } = call;
  const { draft, id } = draftFrom("GPUStorage", workNamespace(call), call.body);

  async function requireSource({ metadata, spec }: Stored<"GPUStorage">): Promise<void> {
    const source = spec.prepare?.fromStorageName;
    if (source) await mustGet(cluster, "GPUStorage", metadata.namespace, source);
  }

  if (id === undefined) {
    await requireSource(draft);
    return { status: 202, data: storageView(await createNamed(cluster, draft)) };
  }
  const { status, done } = await createOnce(cluster, draft, id, () => requireSource(draft));
  return { status, data: storageView(done.object) };
}

async function deleteStorage(call: Call): Promise<Reply> {
  await deleteOnceReleased(call.cluster, await storageOf(call), call.signal);
  return { status: 204 };
}

async function recover(call: Call): Promise<Reply> {
  const storage = await storageOf(call);
  const phase = storage.status?.prepare?.phase ?? "Pending";
  if (phase !== "Failed")
    throw conflict(`The prepare of ${call.target} is ${phase}. Only a failed one can be recovered.`);
  const annotations = { ...storage.metadata.annotations, [ANNOTATION.recoveryNonce]: randomUUID() };
  return ok(storageView(await call.cluster.replace({ ...storage, metadata: { ...storage.metadata, annotations } })));
}

const ALL = { tag: "Storages", path: "/gpu-storages" };
const ONE = { tag: "Storages", path: "/gpu-storages/{name}" };
const NO_SUCH_STORAGE = { 404: "There is no such storage." };

export const storageRoutes: Route[] = [
  {
    ...ALL,
    id: "listStorages",
    method: "GET",
    summary: "List a namespace's storages",
    data: z.array(storageViewSchema),
    statuses: { 200: "The storages, by name." },
    handle: async (call) => ok((await call.cluster.list("GPUStorage", workNamespace(call))).map(storageView)),
  },
  {
    ...ALL,
    id: "createStorage",
    method: "POST",
    summary: "Create a storage: empty, seeded or copied",
    body: {
      schema: z.strictObject({ ...CREATE_FIELDS, ...storageSpecSchema.shape }),
      example: { name: "workspace", size: "20Gi", accessor: { enabled: true } },
    },
    data: storageViewSchema,
    statuses: {
      ...CREATE_STATUSES,
      404: "The namespace, or the storage to copy, does not exist.",
      409: "The name is taken, or the operationID was used with another body.",
    },
    handle: createStorage,
  },
  {
    ...ONE,
    id: "getStorage",
    method: "GET",
    summary: "Read a storage",
    data: storageViewSchema,
    statuses: { 200: "The storage.", ...NO_SUCH_STORAGE },
    handle: async (call) => ok(storageView(await storageOf(call))),
  },
  {
    ...ONE,
    id: "updateStorage",
    method: "PUT",
    summary: "Grow a storage, or switch its file browser or its protection",
    body: { schema: changeable, example: { size: "40Gi" } },
    data: storageViewSchema,
    statuses: { 200: "The changed storage.", ...NO_SUCH_STORAGE },
    handle: async (call) => ok(storageView(await update(call, "GPUStorage", changeable))),
  },
  {
    ...ONE,
    id: "deleteStorage",
    method: "DELETE",
    summary: "Delete a storage and its data",
    statuses: { 204: "Deleted.", ...NO_SUCH_STORAGE, 409: "It is mounted, being copied, or protected." },
    handle: deleteStorage,
  },
  {
    ...ONE,
    id: "recoverStorage",
    method: "POST",
    path: `${ONE.path}/recover`,
    summary: "Run a failed prepare once more",
    data: storageViewSchema,
    statuses: { 200: "A new attempt is asked for.", ...NO_SUCH_STORAGE, 409: "The prepare has not failed." },
    handle: (call) => untilStored(() => recover(call)),
  },
];
