import type { Container, EnvVar, PodSecurityContext, PodSpec, SecurityContext } from "./objects.ts";

/** The group that owns every volume. It is stored in users' files, so it must never change. */
export const VOLUME_GROUP = 1000;

/** Nobody, for containers whose image runs as anyone. */
export const UNPRIVILEGED_USER = 65534;

/** NVIDIA's images expose every GPU of the node to a container that requested none, unless this is set. */
export const GPUS_OFF: EnvVar = { name: "NVIDIA_VISIBLE_DEVICES", value: "void" };

/** For every pod. Service links would inject variables such as `VLLM_PORT`, which programs mistake for settings. */
export const ISOLATED_POD = {
  automountServiceAccountToken: false,
  enableServiceLinks: false,
} satisfies Partial<PodSpec>;

/** With one group for all pods, a volume's files are given to it once and never walked again. */
export const podSecurity = (mountsVolumes: boolean): PodSecurityContext => ({
  seccompProfile: { type: "RuntimeDefault" },
  ...(mountsVolumes && { fsGroup: VOLUME_GROUP, fsGroupChangePolicy: "OnRootMismatch" }),
});

/** Meets the `restricted` Pod Security level. */
export const runAs = (user: number): SecurityContext => ({
  runAsUser: user,
  runAsNonRoot: true,
  allowPrivilegeEscalation: false,
  capabilities: { drop: ["ALL"] },
});

/** What package managers and entrypoints that drop root need; `baseline` allows all of them. */
export const ROOT_CAPABILITIES = [
  "CHOWN",
  "DAC_OVERRIDE",
  "FOWNER",
  "FSETID",
  "KILL",
  "NET_BIND_SERVICE",
  "SETGID",
  "SETUID",
];

/** For a user's image, which may run as root. Meets `baseline`, or `restricted` with a user other than root. */
export const userImageSecurity = (user?: number): SecurityContext =>
  user
    ? runAs(user)
    : {
        ...(user === 0 && { runAsUser: 0 }),
        allowPrivilegeEscalation: false,
        capabilities: { drop: ["ALL"], add: ROOT_CAPABILITIES },
      };

/** One of our own containers that only waits or watches. It asks for nothing, so that a full node admits it. */
export const tinyContainer = (name: string, image: string, command: string[]): Container => ({
  name,
  image,
  command,
  env: [GPUS_OFF],
  resources: { requests: { cpu: "0", memory: "0" }, limits: { cpu: "100m", memory: "32Mi" } },
  securityContext: { ...runAs(UNPRIVILEGED_USER), readOnlyRootFilesystem: true },
});
