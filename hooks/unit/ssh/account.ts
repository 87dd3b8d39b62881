import type { SshSpec } from "../../api/ssh.ts";
import type { GPUUnit } from "../../api/unit.ts";
import { LABEL } from "../../kube/labels.ts";
import { unitWorkloadName, WORKER_CONTAINER } from "../../kube/names.ts";
import type { ConfigMap, Deployment, Job } from "../../kube/objects.ts";
import { objectNamed, objectsOf, type SyncRequest } from "../../kube/protocol.ts";
import { UNPRIVILEGED_USER, VOLUME_GROUP } from "../../kube/security.ts";
import { keysName, SERVER_CONTAINER } from "./names.ts";

const DEFAULT_USER = 1000;

/** The files of the ConfigMap that replace the image's own in /etc. Running pods mount these names. */
const ETC_FILES = ["passwd", "group", "motd"] as const;

/** The session is the workload's user, where the unit names one, so that each can change the other's files. */
export const sessionUser = (unit: GPUUnit): number => unit.spec.runAsUser ?? DEFAULT_USER;

/** Only root can read /etc/shadow, and an sshd that finds `root:!:` there takes the account for locked. */
export const etcFilesOf = (unit: GPUUnit): string[] => [...ETC_FILES, ...(sessionUser(unit) === 0 ? ["shadow"] : [])];

export const homeOf = (ssh: SshSpec): string => `/home/${ssh.username}`;

const lines = (...texts: string[]): string => texts.map((text) => `${text}\n`).join("");

/** Who may log in, and as whom. With an account of our own, the image needs no root to set one up. */
export function keysConfigMap(unit: GPUUnit, ssh: SshSpec): ConfigMap {
  const { name, namespace } = unit.metadata;
  return {
    apiVersion: "v1",
    kind: "ConfigMap",
    metadata: { name: keysName(unit), labels: { [LABEL.unit]: name } },
    data: {
      authorized_keys: lines(...ssh.authorizedKeys),
      // The first line with a name wins, so the login may be called root.
      passwd: lines(
        `${ssh.username}:x:${sessionUser(unit)}:${VOLUME_GROUP}::${homeOf(ssh)}:/bin/bash`,
        "root:x:0:0::/root:/bin/false",
        `sshd:x:${UNPRIVILEGED_USER}:${UNPRIVILEGED_USER}::/:/bin/false`,
      ),
      ...(sessionUser(unit) === 0 && { shadow: lines(`${ssh.username}:*:::::::`) }),
      // Without the group tty, sshd tries to give each terminal to another group, and fails.
      group: lines("root:x:0:", "tty:x:5:", `storage:x:${VOLUME_GROUP}:`),
      motd: lines(
        `This is the ${SERVER_CONTAINER} sidecar of ${name}. It shares the unit's storage and ports, but not its programs or GPUs.`,
        "For the workload's own shell, run on your machine:",
        `  kubectl exec -it -n ${namespace} deployment/${unitWorkloadName(name)} -c ${WORKER_CONTAINER} -- sh`,
      ),
    },
  };
}

/**
 * With SSH switched off, the sidecar stays until the pod can be replaced, which may be long. Its pod
 * cannot start without this ConfigMap, so that stays too, and lets nobody in.
 */
export function revokedKeys(unit: GPUUnit, { children }: SyncRequest): ConfigMap[] {
  const { name, namespace } = unit.metadata;
  const keys = objectNamed(children, "ConfigMap.v1", namespace, keysName(unit));
  const workloads = [...objectsOf(children, "Deployment.apps/v1"), ...objectsOf(children, "Job.batch/v1")];
  // A paused Deployment's pod still has the template before.
  const mayHaveSidecar = ({ spec }: Deployment | Job): boolean =>
    Boolean(
      spec && ("paused" in spec || spec.template.spec?.initContainers?.some((each) => each.name === SERVER_CONTAINER)),
    );
  if (!keys || !workloads.some(mayHaveSidecar)) return [];
  const metadata = { name: keysName(unit), labels: { [LABEL.unit]: name } };
  return [{ apiVersion: "v1", kind: "ConfigMap", metadata, data: { ...keys.data, authorized_keys: "" } }];
}
