import { z } from "zod";
import { poolSpecSchema, poolStatusSchema } from "../../hooks/api/pool.ts";
import { sshSpecSchema } from "../../hooks/api/ssh.ts";
import { NOT_OBSERVED } from "../../hooks/api/status.ts";
import { storageSpecSchema, storageStatusSchema } from "../../hooks/api/storage.ts";
import { unitSpecSchema, unitStatusSchema } from "../../hooks/api/unit.ts";
import type { Fields } from "../../hooks/kube/fields.ts";
import type { Stored } from "../kube/cluster.ts";
import { nameField } from "./input.ts";

const COMMON = {
  name: nameField,
  namespace: nameField.describe("The object's namespace."),
  generation: z.int().describe("Counts the changes to the spec. Status is current once observedGeneration equals it."),
  reason: z.string().optional().describe("The Ready condition's reason."),
  message: z.string().optional().describe("The Ready condition's message: what is awaited, and what you can do."),
};

function flat({ metadata: { name, namespace, generation }, spec, status }: Stored, plainStatus: Fields): Fields {
  const ready = status?.conditions?.find(({ type }) => type === "Ready");
  const { conditions, ...rest } = plainStatus;
  // Both have `replicas` on a pool. The spec's is shown, since it is what a write changes.
  const isShown = ([key, value]: [string, unknown]): boolean =>
    !(key in spec) && !(key === "observedGeneration" && value === NOT_OBSERVED);
  const state = Object.fromEntries(Object.entries(rest).filter(isShown));
  return { name, namespace, ...spec, generation, ...state, reason: ready?.reason, message: ready?.message, conditions };
}

export const poolView = (pool: Stored<"GPUStockPool">): Fields => flat(pool, { phase: "Progressing", ...pool.status });

export function unitView(unit: Stored<"GPUUnit">): Fields {
  const { ssh: sshStatus, ...status } = unit.status ?? {};
  const ssh = unit.spec.ssh && { ...unit.spec.ssh, token: undefined };
  return { ...flat(unit, { phase: "Pending", readyReplicas: 0, ...status, sshStatus }), ssh };
}

export function storageView(storage: Stored<"GPUStorage">): Fields {
  const { prepare: prepareStatus, accessor: accessorStatus, ...status } = storage.status ?? {};
  return flat(storage, { phase: "Pending", ...status, prepareStatus, accessorStatus });
}

const { token: _token, ...sshFields } = sshSpecSchema.shape;
const { ssh: sshStatus, ...unitState } = unitStatusSchema.partial().shape;
const { prepare: prepareStatus, accessor: accessorStatus, ...storageState } = storageStatusSchema.partial().shape;

export const poolViewSchema = z.object({ ...COMMON, ...poolStatusSchema.partial().shape, ...poolSpecSchema.shape });

export const unitViewSchema = z.object({
  ...COMMON,
  ...unitSpecSchema.shape,
  ssh: z.object(sshFields).optional().describe("SSH access. An inline token is never shown."),
  ...unitState,
  sshStatus,
});

export const storageViewSchema = z.object({
  ...COMMON,
  ...storageSpecSchema.shape,
  ...storageState,
  prepareStatus,
  accessorStatus,
});
