import type { SshSpec } from "../../api/ssh.ts";
import type { GPUUnit } from "../../api/unit.ts";
import { LABEL } from "../../kube/labels.ts";
import type { Container, Secret, Volume } from "../../kube/objects.ts";
import { GPUS_OFF, runAs, UNPRIVILEGED_USER } from "../../kube/security.ts";
import type { Settings } from "../../kube/settings.ts";
import { SSH_TUNNEL_RESOURCES } from "../../kube/sidecars.ts";
import { SHARED_TOKEN_SECRET, SIDECAR_ROOT, TOKEN_KEY, TUNNEL_CONTAINER, tokenName } from "./names.ts";
import { type Tunnel, usesInstallFrps } from "./route.ts";
import { RUN_DIRECTORY, runMount, runVolume, SECRET_COPY, type Sidecar, SUPERVISOR } from "./supervisor.ts";

const TOKEN_DIRECTORY = `${SIDECAR_ROOT}/token`;
const CONFIG_FILE = `${RUN_DIRECTORY}/frpc.json`;

const SCRIPT = `${SUPERVISOR}
printf %s "$1" >${CONFIG_FILE}
supervise frpc -c ${CONFIG_FILE} &
wait`;

type SecretKey = { name: string; key: string };

/** Where the token comes from. The namespace's shared one is only ever shown to the install's own frps. */
export function tokenSource(unit: GPUUnit, ssh: SshSpec, settings: Settings): SecretKey | undefined {
  if (ssh.tokenSecretRef) return ssh.tokenSecretRef;
  if (ssh.token) return { name: tokenName(unit), key: TOKEN_KEY };
  return usesInstallFrps(ssh, settings) ? { name: SHARED_TOKEN_SECRET, key: TOKEN_KEY } : undefined;
}

export const tokenSecret = (unit: GPUUnit, token: string): Secret => ({
  apiVersion: "v1",
  kind: "Secret",
  metadata: { name: tokenName(unit), labels: { [LABEL.unit]: unit.metadata.name } },
  data: { [TOKEN_KEY]: Buffer.from(token).toString("base64") },
});

/** It has no admin server: every container of the pod could reach that. */
export const frpcConfig = (unit: GPUUnit, ssh: SshSpec, host: string, tunnel: Tunnel): string =>
  JSON.stringify({
    serverAddr: tunnel.serverAddr,
    serverPort: tunnel.serverPort,
    // frps knows a proxy as <user>.<name>, so no name can clash with another namespace's.
    user: unit.metadata.namespace,
    loginFailExit: false,
    auth: { tokenSource: { type: "file", file: { path: SECRET_COPY } } },
    log: { disablePrintColor: true },
    proxies: [
      {
        name: ssh.clientName ?? unit.metadata.name,
        type: "tcpmux",
        multiplexer: "httpconnect",
        customDomains: [host],
        localPort: ssh.port,
      },
    ],
  });

export function sshTunnel(unit: GPUUnit, ssh: SshSpec, settings: Settings, config: string): Sidecar {
  const token = tokenSource(unit, ssh, settings);
  const container: Container = {
    name: TUNNEL_CONTAINER,
    image: ssh.frpImage ?? settings.frpcImage,
    restartPolicy: "Always",
    command: ["/bin/sh", "-c", SCRIPT, TUNNEL_CONTAINER],
    args: [config],
    env: [GPUS_OFF, { name: "SECRET_FILE", value: `${TOKEN_DIRECTORY}/${TOKEN_KEY}` }],
    // No probe here may depend on frps: the workload would wait for it, or leave its Service.
    startupProbe: {
      exec: { command: ["frpc", "--version"] },
      periodSeconds: 1,
      timeoutSeconds: 10,
      failureThreshold: 60,
    },
    resources: SSH_TUNNEL_RESOURCES,
    securityContext: { ...runAs(UNPRIVILEGED_USER), readOnlyRootFilesystem: true },
    terminationMessagePolicy: "FallbackToLogsOnError",
    volumeMounts: [
      runMount("ssh-frpc-run"),
      ...(token ? [{ name: "ssh-token", mountPath: TOKEN_DIRECTORY, readOnly: true }] : []),
    ],
  };
  return { container, volumes: [runVolume("ssh-frpc-run"), ...(token ? [tokenVolume(token)] : [])] };
}

/** Optional, since a missing Secret would otherwise keep the whole pod from starting. */
const tokenVolume = ({ name, key }: SecretKey): Volume => ({
  name: "ssh-token",
  secret: { secretName: name, optional: true, defaultMode: 0o440, items: [{ key, path: TOKEN_KEY }] },
});
