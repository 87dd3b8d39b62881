import type { GPUUnit } from "../../api/unit.ts";
import { childName } from "../../kube/names.ts";

export const SERVER_CONTAINER = "ssh-server";
export const TUNNEL_CONTAINER = "ssh-frpc";

/** On a watcher pod, in place of `unit`, so that the unit's Service never selects it. */
export const WATCHER_LABEL = "runtime.lokiwager.io/ssh-watcher";

/** Where the sidecars keep their own files, out of the way of any storage. */
export const SIDECAR_ROOT = "/.gpu-runtime";

/** The Secret in which an administrator gives a namespace the token of the install's frps. */
export const SHARED_TOKEN_SECRET = "gpu-runtime-frps-token";
export const TOKEN_KEY = "token";

export const keysName = (unit: GPUUnit): string => childName("unit", unit.metadata.name, "ssh-keys");
export const hostKeyName = (unit: GPUUnit): string => childName("unit", unit.metadata.name, "ssh-host-key");
export const tokenName = (unit: GPUUnit): string => childName("unit", unit.metadata.name, "ssh-token");
