import type { Kind } from "./api/group.ts";
import type { Hooks } from "./kube/protocol.ts";
import { poolHooks } from "./pool/sync.ts";
import { storageHooks } from "./storage/sync.ts";
import { unitHooks } from "./unit/sync.ts";

export type ParentKind = Kind;

export type HooksByKind = Record<ParentKind, Hooks>;

export const hooksByKind: HooksByKind = { GPUStockPool: poolHooks, GPUUnit: unitHooks, GPUStorage: storageHooks };
