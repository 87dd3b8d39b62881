import type { SshReason } from "../../api/ssh.ts";
import { isFinished, isReady, podTrouble } from "../../kube/diagnosis.ts";
import type { ContainerStatus, Pod } from "../../kube/objects.ts";
import { firstVerdict, type Rule } from "../../kube/status.ts";
import { SERVER_CONTAINER, TUNNEL_CONTAINER } from "./names.ts";
import type { Route, Tunnel } from "./route.ts";
import { reportedCause } from "./watcher.ts";

export interface SeenSsh {
  route: Route;
  stopped: boolean;
  hostKeySecret: string;
  hasHostKey: boolean;
  tokenSecret: string | undefined;
  worker: Pod | undefined;
  watcher: Pod | undefined;
}

export interface SshVerdict {
  phase: "Pending" | "Ready" | "Failed";
  reason: SshReason;
  message: string;
}

const pending = (message: string): SshVerdict => ({ phase: "Pending", reason: "UnitSSHPending", message });
const failed = (message: string): SshVerdict => ({ phase: "Failed", reason: "UnitSSHFailed", message });
const ready = (message: string): SshVerdict => ({ phase: "Ready", reason: "UnitSSHReady", message });

export const hasStarted = (pod: Pod | undefined, sidecar: string): boolean =>
  pod?.status?.initContainerStatuses?.some(({ name, started }) => name === sidecar && started) ?? false;

const RULES: Rule<SeenSsh, SshVerdict>[] = [
  ({ route }) => route.refusal !== undefined && failed(route.refusal),
  ({ stopped }) => stopped && pending("The unit is stopped. It keeps its host key."),
  ({ hasHostKey, hostKeySecret }) => !hasHostKey && pending(`Waiting for the host key in Secret ${hostKeySecret}.`),
  ({ worker }) => !worker && pending("Waiting for the unit's pod."),
  ({ worker }) => worker && troubleOf({ ...worker, status: { initContainerStatuses: sshStatusesOf(worker) } }),
  ({ worker }) => !hasStarted(worker, SERVER_CONTAINER) && pending(`Waiting for ${SERVER_CONTAINER} to start.`),
  ({ route, worker }) => !route.tunnel && withoutTunnel(worker),
  ({ worker }) => !hasStarted(worker, TUNNEL_CONTAINER) && pending(`Waiting for ${TUNNEL_CONTAINER} to start.`),
  ({ watcher }) => !watcher && pending("Waiting for the pod that checks the tunnel. A quota may refuse it."),
  ({ watcher, route }) => watcher && isReady(watcher) && ready(`The tunnel is registered as ${route.host}.`),
  (seen) => seen.route.tunnel && tunnelFailure(seen, seen.route.tunnel),
  ({ watcher }) => watcher && troubleOf(watcher, `Pod ${watcher.metadata.name} cannot check the tunnel. `),
];

export const judgeSsh = (seen: SeenSsh): SshVerdict =>
  firstVerdict(RULES, seen) ?? pending("Waiting for the tunnel to register with frps.");

const withoutTunnel = (worker: Pod | undefined): SshVerdict =>
  worker?.status?.phase === "Running"
    ? ready("sshd is listening. No frps is set, so the command uses kubectl port-forward.")
    : pending("Waiting for the workload to start, since kubectl forwards ports only to a running pod.");

const sshStatusesOf = (worker: Pod): ContainerStatus[] =>
  worker.status?.initContainerStatuses?.filter(({ name }) => name === SERVER_CONTAINER || name === TUNNEL_CONTAINER) ??
  [];

function troubleOf(pod: Pod, lead = ""): SshVerdict | undefined {
  const trouble = podTrouble(pod);
  return trouble && failed(lead + trouble.message);
}

function tunnelFailure({ route, worker, watcher, tokenSecret }: SeenSsh, tunnel: Tunnel): SshVerdict | undefined {
  if (!worker || !watcher || isFinished(watcher)) return undefined;
  const { name, namespace } = worker.metadata;
  const logs = (sidecar: string): string => `\`kubectl logs -n ${namespace} ${name} -c ${sidecar}\``;
  const token = tokenSecret ? `the token in Secret ${tokenSecret}` : "whether frps needs spec.ssh.token";
  switch (reportedCause(watcher)) {
    case "Unreachable":
      return failed(
        `frps does not answer at ${tunnel.connectHost}:${tunnel.connectPort}. Check that it runs, and that pods may reach it.`,
      );
    case "Unregistered":
      return failed(
        `frps has no tunnel for ${route.host}. Check ${token}, and that ${tunnel.serverAddr}:${tunnel.serverPort} is reachable; ` +
          `${logs(TUNNEL_CONTAINER)} shows the cause.`,
      );
    case "Taken":
      return failed(`Another client of frps holds ${route.host}. Stop it, or set another spec.ssh.clientDomain.`);
    case "Silent":
      return failed(`frps knows ${route.host}, but no sshd answers there. See ${logs(SERVER_CONTAINER)}.`);
    default:
      return undefined;
  }
}
