import type { SshSpec } from "../../api/ssh.ts";
import type { GPUUnit } from "../../api/unit.ts";
import type { Container, SecurityContext, VolumeMount } from "../../kube/objects.ts";
import { GPUS_OFF, runAs, userImageSecurity, VOLUME_GROUP } from "../../kube/security.ts";
import type { Settings } from "../../kube/settings.ts";
import { SSH_SERVER_RESOURCES } from "../../kube/sidecars.ts";
import { etcFilesOf, homeOf, sessionUser } from "./account.ts";
import { PRIVATE_KEY_FILE } from "./host-key.ts";
import { hostKeyName, keysName, SERVER_CONTAINER, SIDECAR_ROOT } from "./names.ts";
import { runMount, runVolume, SECRET_COPY, type Sidecar, SUPERVISOR } from "./supervisor.ts";

const KEYS_DIRECTORY = `${SIDECAR_ROOT}/keys`;
const HOST_KEY_DIRECTORY = `${SIDECAR_ROOT}/host-key`;

// We start the image's sshd ourselves. Its own init needs root, keeps revoked keys and forbids `ssh -L`.
const SCRIPT = `${SUPERVISOR}
sshd=$(PATH=$PATH:/usr/sbin; command -v sshd.pam || command -v sshd) && [ -x /bin/bash ] ||
  { echo "The image needs sshd and /bin/bash. Change spec.ssh.image."; exit 1; }
# Debian's sshd needs the second directory when it runs as root.
mkdir -p "$HOME" /run/sshd 2>/dev/null
copy_secret
# The greeting names the pod, so that the watcher can tell our tunnel from another's.
set -- -f /dev/null -o "VersionAddendum=$POD_UID" "$@"
# All who use the tunnel come from 127.0.0.1, so OpenSSH 9.8 and later would punish them for each other.
"$sshd" -t "$@" -o PerSourcePenalties=no 2>/dev/null && set -- "$@" -o PerSourcePenalties=no
"$sshd" -t "$@" || exit 1
# The log leaves out callers that hang up without a word, as the watcher does.
supervise "$sshd" -D -e "$@" 2>&1 | while read -r line; do
  case $line in kex_exchange_identification:* | "Connection closed by 127.0.0.1 "*) ;; *) printf '%s\\n' "$line" ;; esac
done &
wait`;

const sshdOptions = (ssh: SshSpec): string[] =>
  Object.entries({
    Port: ssh.port,
    HostKey: SECRET_COPY,
    PidFile: "none",
    AllowUsers: ssh.username,
    AuthenticationMethods: "publickey",
    PasswordAuthentication: "no",
    KbdInteractiveAuthentication: "no",
    AuthorizedKeysFile: `${KEYS_DIRECTORY}/authorized_keys`,
    // The kubelet makes every volume's directory writable for the group.
    StrictModes: "no",
    AllowTcpForwarding: "yes",
    ClientAliveInterval: 30,
    LoginGraceTime: 30,
    Subsystem: "sftp internal-sftp",
  }).map(([option, value]) => `-o${option}=${value}`);

export function sshServer(unit: GPUUnit, ssh: SshSpec, settings: Settings, mounts: VolumeMount[]): Sidecar {
  const user = sessionUser(unit);
  const scratch = [
    { name: "ssh-home", mountPath: homeOf(ssh) },
    { name: "ssh-tmp", mountPath: "/tmp" },
  ].filter(({ mountPath }) => !mounts.some((storage) => covers(storage.mountPath, mountPath)));
  const container: Container = {
    name: SERVER_CONTAINER,
    image: ssh.image ?? settings.sshImage,
    restartPolicy: "Always",
    command: ["/bin/sh", "-c", SCRIPT, SERVER_CONTAINER],
    args: sshdOptions(ssh),
    env: [
      GPUS_OFF,
      { name: "HOME", value: homeOf(ssh) },
      { name: "SECRET_FILE", value: `${HOST_KEY_DIRECTORY}/${PRIVATE_KEY_FILE}` },
      { name: "POD_UID", valueFrom: { fieldRef: { apiVersion: "v1", fieldPath: "metadata.uid" } } },
    ],
    ports: [{ containerPort: ssh.port, protocol: "TCP" }],
    startupProbe: { tcpSocket: { port: ssh.port }, periodSeconds: 1, failureThreshold: 120 },
    resources: SSH_SERVER_RESOURCES,
    securityContext: { ...(user === 0 ? rootSecurity() : runAs(user)), runAsGroup: VOLUME_GROUP },
    terminationMessagePolicy: "FallbackToLogsOnError",
    volumeMounts: [
      ...mounts,
      ...scratch,
      ...etcFilesOf(unit).map((file) => ({
        name: "ssh-keys",
        mountPath: `/etc/${file}`,
        subPath: file,
        readOnly: true,
      })),
      { name: "ssh-keys", mountPath: KEYS_DIRECTORY, readOnly: true },
      { name: "ssh-host-key", mountPath: HOST_KEY_DIRECTORY, readOnly: true },
      runMount("ssh-server-run"),
    ],
  };
  const volumes = [
    ...scratch.map(({ name }) => ({ name, emptyDir: {} })),
    { name: "ssh-keys", configMap: { name: keysName(unit) } },
    { name: "ssh-host-key", secret: { secretName: hostKeyName(unit), defaultMode: 0o440 } },
    runVolume("ssh-server-run"),
  ];
  return { container, volumes };
}

const covers = (directory: string, path: string): boolean => `${path}/`.startsWith(directory.replace(/\/*$/, "/"));

/** As root, sshd locks its unprivileged half into an empty directory, and audits each terminal. */
function rootSecurity(): SecurityContext {
  const security = userImageSecurity(0);
  const add = [...(security.capabilities?.add ?? []), "AUDIT_WRITE", "SYS_CHROOT"];
  return { ...security, capabilities: { ...security.capabilities, add } };
}
