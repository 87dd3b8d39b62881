import type { SshSpec } from "../../api/ssh.ts";
import type { GPUUnit } from "../../api/unit.ts";
import type { Settings } from "../../kube/settings.ts";

/** A unit's host is only a key in the table of frps, so it need not resolve. */
const FALLBACK_SUFFIX = "gpu-runtime.internal";

export interface Tunnel {
  serverAddr: string;
  serverPort: number;
  connectHost: string;
  connectPort: number;
}

/** How users reach a unit's sshd. Without a tunnel they go through `kubectl port-forward`. */
export interface Route {
  host: string;
  tunnel?: Tunnel;
  /** Why the tunnel that the spec asks for is not opened. */
  refusal?: string;
}

export function routeOf(unit: GPUUnit, ssh: SshSpec, settings: Settings): Route {
  const { name, namespace } = unit.metadata;
  const defaultHost = `${name}.${namespace}.${ssh.domainSuffix ?? settings.sshDomainSuffix ?? FALLBACK_SUFFIX}`;
  const serverAddr = ssh.serverAddr ?? settings.sshServerAddr;
  const connectHost = ssh.connectHost ?? (usesInstallFrps(ssh, settings) ? settings.sshConnectHost : undefined);
  const host = ssh.clientDomain ?? defaultHost;
  const suffixes = [settings.sshDomainSuffix, ssh.domainSuffix, settings.sshConnectHost, serverAddr, FALLBACK_SUFFIX];
  const owner = namespaceOf(host, suffixes);
  if (owner !== undefined && owner !== namespace) {
    const refusal =
      `spec.ssh.clientDomain ${host} is the default host of a unit in the namespace ${owner}, so no tunnel is opened. ` +
      `Remove it, or choose a host whose second part is ${namespace}.`;
    return { host: defaultHost, refusal };
  }
  if (!serverAddr) return { host };
  const { serverPort, connectPort } = ssh;
  return { host, tunnel: { serverAddr, serverPort, connectHost: connectHost ?? serverAddr, connectPort } };
}

export const usesInstallFrps = (ssh: SshSpec, settings: Settings): boolean =>
  ssh.serverAddr === undefined || ssh.serverAddr === settings.sshServerAddr;

/** The namespace of a host that reads as `<unit>.<namespace>.<suffix>`. */
function namespaceOf(host: string, suffixes: (string | undefined)[]): string | undefined {
  const [, namespace, ...rest] = host.split(".");
  return suffixes.includes(rest.join(".")) ? namespace : undefined;
}
