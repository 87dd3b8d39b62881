export { API_VERSION } from "./api/group.ts";
export { parsePool, parseStorage, parseUnit } from "./api/parse.ts";
export type { GPUStockPool, PoolReason, PoolSpec, PoolStatus } from "./api/pool.ts";
export type { SshSpec, SshStatus } from "./api/ssh.ts";
export type { GPUStorage, StorageReason, StorageSpec, StorageStatus } from "./api/storage.ts";
export type { GPUUnit, UnitReason, UnitSpec, UnitStatus } from "./api/unit.ts";
export { type HooksByKind, hooksByKind, type ParentKind } from "./kinds.ts";
export type { KubeObject } from "./kube/objects.ts";
export type {
  CustomizeRequest,
  CustomizeResponse,
  HookContext,
  Hooks,
  ObjectMap,
  Parent,
  RelatedRule,
  SyncRequest,
  SyncResponse,
} from "./kube/protocol.ts";
export { defaultSettings, type Settings } from "./kube/settings.ts";
export { type GpuUsage, type Idleness, idleness, steadyUsage } from "./kube/usage.ts";
export { poolHooks } from "./pool/sync.ts";
export { type AppOptions, createApp } from "./server/app.ts";
export { type RunningServer, type ServerOptions, startServer } from "./server/start.ts";
export type { UsageOptions } from "./server/usage/options.ts";
export { storageHooks } from "./storage/sync.ts";
export { unitHooks } from "./unit/sync.ts";
