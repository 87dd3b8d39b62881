import type { GPUUnit } from "../../api/unit.ts";
import { isFinished } from "../../kube/diagnosis.ts";
import { childName, digest } from "../../kube/names.ts";
import type { Pod } from "../../kube/objects.ts";
import { outsideMesh } from "../../kube/opt-outs.ts";
import { ISOLATED_POD, podSecurity, tinyContainer } from "../../kube/security.ts";
import type { Settings } from "../../kube/settings.ts";
import { secondsSince } from "../../kube/time.ts";
import { WATCHER_LABEL } from "./names.ts";
import type { Tunnel } from "./route.ts";

/*
 * The hooks see only objects, and whatever a sidecar could show in its pod's status would also take that
 * pod out of its Service. So a second, tiny pod dials the unit through frps as a user does. It is ready
 * while the unit's own sshd answers. When a failure lasts, and its cause is not the one last reported,
 * it exits with the cause as its termination message, and the kubelet starts it again.
 */
const SCRIPT = String.raw`trap 'exit 0' TERM
host=$1 pod=$2 port=$3
shift 3
dial() {
  # frps hangs up as soon as our side closes, so it stays open for the answer.
  { printf 'CONNECT %s:22 HTTP/1.1\r\nHost: %s:22\r\n\r\n' "$host" "$host"; sleep 2; } |
    timeout 5 nc "$1" "$port" 2>/dev/null | head -c 1000
}
look() {
  seen=Unreachable
  for address; do
    case $(dial "$address") in
      *SSH-2.0-*"$pod"*) seen=Registered; return ;;
      *SSH-2.0-*) seen=Taken; return ;;
      "HTTP/1."?" 404"*) seen=Unregistered; return ;;
      "HTTP/1."?" 200"*) seen=Silent; return ;;
    esac
  done
}
rm -f /state/ready
misses=0
while :; do
  look "$@"
  if [ "$seen" = "$before" ]; then streak=$((streak + 1)); else echo "$host: $seen"; streak=1 before=$seen; fi
  if [ "$seen" = Registered ]; then misses=0 pause=8; else misses=$((misses + 1)) pause=1; fi
  [ $misses = 0 ] && touch /state/ready
  [ $misses -ge 2 ] && rm -f /state/ready
  if [ $misses != 0 ] && [ $streak -ge 6 ] && [ "$seen" != "$(cat /state/reported 2>/dev/null)" ]; then
    printf %s "$seen" | tee /state/reported >/dev/termination-log
    exit 0
  fi
  sleep $pause &
  wait
done`;

const RETRY_SECONDS = 30;

/** Each of the unit's pods gets a new watcher, so that none starts out with its predecessor's verdict. */
const watcherName = (unit: GPUUnit, worker: Pod, host: string, tunnel: Tunnel): string =>
  childName("ssh-watcher", unit.metadata.name, digest([worker.metadata.uid, host, tunnel], 6));

export const watcherPod = (unit: GPUUnit, worker: Pod, host: string, tunnel: Tunnel, settings: Settings): Pod => ({
  apiVersion: "v1",
  kind: "Pod",
  metadata: outsideMesh({
    name: watcherName(unit, worker, host, tunnel),
    labels: { [WATCHER_LABEL]: unit.metadata.name },
    annotations: { "cluster-autoscaler.kubernetes.io/safe-to-evict": "true" },
  }),
  spec: {
    ...ISOLATED_POD,
    // Beside the unit it has the same way to frps, and with no requests it fits however full the node is.
    nodeName: worker.spec?.nodeName,
    tolerations: worker.spec?.tolerations,
    imagePullSecrets: worker.spec?.imagePullSecrets,
    securityContext: podSecurity(false),
    terminationGracePeriodSeconds: 1,
    containers: [
      {
        ...tinyContainer("watcher", settings.busyboxImage, ["/bin/sh", "-c", SCRIPT, "watcher"]),
        // The address that users dial may not be reachable from inside the cluster, so it comes second.
        args: [
          host,
          worker.metadata.uid ?? "",
          String(tunnel.connectPort),
          ...new Set([tunnel.serverAddr, tunnel.connectHost]),
        ],
        readinessProbe: {
          exec: { command: ["test", "-e", "/state/ready"] },
          periodSeconds: 3,
          timeoutSeconds: 10,
          failureThreshold: 1,
        },
        volumeMounts: [{ name: "state", mountPath: "/state" }],
      },
    ],
    volumes: [{ name: "state", emptyDir: {} }],
  },
});

/** The cause that the watcher last reported. */
export function reportedCause(watcher: Pod): string | undefined {
  const { state, lastState } = watcher.status?.containerStatuses?.[0] ?? {};
  return state?.terminated?.message ?? lastState?.terminated?.message;
}

/** How long a watcher that its node has ended or refused stays, to show why, before a new one is made. */
export function secondsUntilRetry(watcher: Pod | undefined, now: Date): number | undefined {
  if (!watcher || !isFinished(watcher)) return undefined;
  return Math.max(0, Math.ceil(RETRY_SECONDS - secondsSince(watcher.metadata.creationTimestamp, now)));
}
