import type { SshSpec } from "../../api/ssh.ts";
import type { GPUUnit } from "../../api/unit.ts";
import { unitWorkloadName } from "../../kube/names.ts";
import type { Route } from "./route.ts";

/** Every value in it has passed the schema as an address, a name or a number, so none can end its quotes. */
export function accessCommand(unit: GPUUnit, ssh: SshSpec, { host, tunnel }: Route): string {
  const proxy = tunnel ? `nc -X connect -x ${tunnel.connectHost}:${tunnel.connectPort} %h %p` : portForward(unit, ssh);
  return `ssh -o ProxyCommand='${proxy}' ${ssh.username}@${host}`;
}

/**
 * kubectl picks a free local port and prints it. Afterwards, one more connection makes it write to
 * the closed pipe, which ends it: nothing stays behind, and any number of sessions can run at once.
 */
function portForward({ metadata }: GPUUnit, ssh: SshSpec): string {
  const forward = `kubectl port-forward -n ${metadata.namespace} deployment/${unitWorkloadName(metadata.name)} :${ssh.port}`;
  const relay = String.raw`IFS=\": \" read _ _ h p _ && nc \$h \$p <&3; exec <&-; nc -z \$h \$p 2>&-`;
  return `sh -c "exec 3<&0; ${forward} | { ${relay}; }"`;
}
