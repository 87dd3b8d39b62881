import type { SshStatus } from "../../api/ssh.ts";
import type { GPUUnit } from "../../api/unit.ts";
import { isLive } from "../../kube/diagnosis.ts";
import type { KubeObject, Pod } from "../../kube/objects.ts";
import { type HookContext, objectNamed, type SyncRequest } from "../../kube/protocol.ts";
import type { Settings } from "../../kube/settings.ts";
import type { Fact } from "../../kube/status.ts";
import { keysConfigMap, revokedKeys } from "./account.ts";
import { accessCommand } from "./command.ts";
import { hostKeySecret, keptHostKey, publicHostKey } from "./host-key.ts";
import { fingerprintOf } from "./key-format.ts";
import { hostKeyName, TUNNEL_CONTAINER } from "./names.ts";
import { type Route, routeOf } from "./route.ts";
import { tokenSecret, tokenSource } from "./tunnel.ts";
import { hasStarted, judgeSsh } from "./verdict.ts";
import { secondsUntilRetry, watcherPod } from "./watcher.ts";

interface SshInput {
  unit: GPUUnit;
  request: SyncRequest;
  context: HookContext;
  /** With the images, frps and domain that were pinned when this unit first got SSH. */
  settings: Settings;
  /** The unit's current worker pod. */
  pod: Pod | undefined;
  /** Suspended, stopped by a limit, or finished. */
  stopped: boolean;
}

interface SshAnswer {
  children: KubeObject[];
  status: SshStatus;
  condition: Fact | undefined;
  resyncAfterSeconds?: number;
}

export function syncSsh(input: SshInput): SshAnswer {
  const { unit, request, context, settings, stopped } = input;
  const { ssh } = unit.spec;
  const storedKey = objectNamed(request.children, "Secret.v1", unit.metadata.namespace, hostKeyName(unit));
  if (!ssh?.enabled) {
    const children = [...(storedKey ? [keptHostKey(unit)] : []), ...revokedKeys(unit, request)];
    return { children, status: { phase: "Disabled" }, condition: undefined };
  }

  const route = routeOf(unit, ssh, settings);
  const worker = input.pod && isLive(input.pod) && !stopped ? input.pod : undefined;
  const watch = watchTunnel(input, route, worker);
  const hostPublicKey = publicHostKey(storedKey);
  const { phase, reason, message } = judgeSsh({
    route,
    stopped,
    hostKeySecret: hostKeyName(unit),
    hasHostKey: hostPublicKey !== undefined,
    tokenSecret: tokenSource(unit, ssh, settings)?.name,
    worker,
    watcher: watch.observed,
  });

  return {
    children: [
      keysConfigMap(unit, ssh),
      hostKeySecret(unit, storedKey, context),
      ...(ssh.token ? [tokenSecret(unit, ssh.token)] : []),
      ...(watch.wanted ? [watch.wanted] : []),
    ],
    status: {
      phase,
      username: ssh.username,
      targetHost: route.host,
      connectHost: route.tunnel?.connectHost,
      connectPort: route.tunnel?.connectPort,
      hostKeyFingerprint: hostPublicKey && fingerprintOf(hostPublicKey),
      hostPublicKey,
      accessCommand: accessCommand(unit, ssh, route),
    },
    condition: { type: "SSHReady", holds: phase === "Ready", reason, message },
    resyncAfterSeconds: watch.retryAfterSeconds,
  };
}

function watchTunnel(
  { unit, request, context }: SshInput,
  { host, tunnel }: Route,
  worker: Pod | undefined,
): { wanted?: Pod; observed?: Pod; retryAfterSeconds?: number } {
  if (!tunnel || !worker || !hasStarted(worker, TUNNEL_CONTAINER)) return {};
  const wanted = watcherPod(unit, worker, host, tunnel, context.settings);
  const observed = objectNamed(request.children, "Pod.v1", unit.metadata.namespace, wanted.metadata.name);
  const retryAfterSeconds = secondsUntilRetry(observed, context.now);
  // Left out, a finished watcher is deleted, and the sync after that makes a new one.
  return retryAfterSeconds === 0 ? { observed } : { wanted, observed, retryAfterSeconds };
}
