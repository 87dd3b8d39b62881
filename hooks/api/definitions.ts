import type { z } from "zod";
import type { Kind } from "./group.ts";
import { POOL_REASONS, poolSchema, poolStatusSchema } from "./pool.ts";
import { SSH_REASONS } from "./ssh.ts";
import {
  ACCESSOR_REASONS,
  PREPARE_REASONS,
  PROTECTION_REASONS,
  RESIZE_REASONS,
  STORAGE_REASONS,
  storageSchema,
  storageStatusSchema,
} from "./storage.ts";
import { IDLE_REASONS, UNIT_REASONS, unitSchema, unitStatusSchema } from "./unit.ts";

interface PrinterColumn {
  name: string;
  type: "string" | "integer" | "date";
  jsonPath: string;
  /** 1 shows the column only with `-o wide`. */
  priority?: 1;
}

/** All that the CRD, the editor schema and the field reference say about a kind. */
export interface Definition {
  kind: Kind;
  description: string;
  shortNames: string[];
  schema: z.ZodType;
  status: z.ZodType;
  /** By condition type. */
  reasons: Record<string, readonly string[]>;
  columns: PrinterColumn[];
  scale?: Record<"specReplicasPath" | "statusReplicasPath" | "labelSelectorPath", string>;
}

const column = (name: string, jsonPath: string): PrinterColumn => ({ name, type: "string", jsonPath });
const count = (name: string, jsonPath: string): PrinterColumn => ({ name, type: "integer", jsonPath });
const wide = (name: string, jsonPath: string): PrinterColumn => ({ ...column(name, jsonPath), priority: 1 });

const READY = '.status.conditions[?(@.type=="Ready")]';

const columnsAround = (...own: PrinterColumn[]): PrinterColumn[] => [
  column("Phase", ".status.phase"),
  column("Reason", `${READY}.reason`),
  ...own,
  { name: "Age", type: "date", jsonPath: ".metadata.creationTimestamp" },
  wide("Message", `${READY}.message`),
];

export const DEFINITIONS: Record<Kind, Definition> = {
  GPUStockPool: {
    kind: "GPUStockPool",
    description: "Warm capacity: slots of one size, each held by a placeholder until a GPUUnit takes it.",
    shortNames: ["gpupool", "gpupools", "gsp", "stockpool", "stockpools"],
    schema: poolSchema,
    status: poolStatusSchema,
    reasons: { Ready: POOL_REASONS },
    columns: columnsAround(
      column("Spec", ".spec.specName"),
      count("Slots", ".spec.replicas"),
      count("Available", ".status.available"),
      count("Allocated", ".status.allocated"),
      count("Waiting", ".status.waiting"),
      { ...count("Warming", ".status.warming"), priority: 1 },
      { ...count("GPU", ".spec.gpu"), priority: 1 },
      wide("Memory", ".spec.memory"),
    ),
    scale: {
      specReplicasPath: ".spec.replicas",
      statusReplicasPath: ".status.replicas",
      labelSelectorPath: ".status.selector",
    },
  },
  GPUUnit: {
    kind: "GPUUnit",
    description: "One workload, on a slot from stock or on demand, with its Service, storages and SSH access.",
    shortNames: ["gpuu", "gu"],
    schema: unitSchema,
    status: unitStatusSchema,
    reasons: {
      Ready: UNIT_REASONS,
      SSHReady: SSH_REASONS,
      Complete: ["Completed"],
      Failed: ["RunFailed"],
      Idle: IDLE_REASONS,
    },
    columns: columnsAround(
      column("Spec", ".spec.specName"),
      column("Source", ".status.source"),
      column("Node", ".status.nodeName"),
      wide("Pool", ".status.pool"),
      { ...count("Restarts", ".status.restarts"), priority: 1 },
      wide("SSH", ".status.ssh.phase"),
      wide("URL", ".status.accessURL"),
    ),
  },
  GPUStorage: {
    kind: "GPUStorage",
    description: "Data that outlives units: a volume, filled once if you wish, with an optional file browser.",
    shortNames: ["gpust", "gst"],
    schema: storageSchema,
    status: storageStatusSchema,
    reasons: {
      Ready: STORAGE_REASONS,
      Prepared: PREPARE_REASONS,
      AccessorReady: ACCESSOR_REASONS,
      Resized: RESIZE_REASONS,
      Protected: PROTECTION_REASONS,
    },
    columns: columnsAround(
      column("Size", ".spec.size"),
      column("Capacity", ".status.capacity"),
      column("Prepare", ".status.prepare.phase"),
      column("Mounted by", ".status.mountedBy"),
      wide("Accessor", ".status.accessor.phase"),
    ),
  },
};
