import type { Hooks } from "./kube/protocol.ts";
import { poolHooks } from "./pool/sync.ts";
import { storageHooks } from "./storage/sync.ts";
import { unitHooks } from "./unit/sync.ts";

export type ParentKind = "GPUStockPool" | "GPUUnit" | "GPUStorage";

export type HooksByKind = Record<ParentKind, Hooks>;

export const hooksByKind: HooksByKind = { GPUStockPool: poolHooks, GPUUnit: unitHooks, GPUStorage: storageHooks };
