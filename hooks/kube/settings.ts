/** What an install chooses once for all its pools, units and storages. */
export interface Settings {
  /** Pools in this namespace serve every namespace. */
  stockNamespace: string;
  /** How long a unit may hold a slot that its pod cannot use. */
  grantTimeoutSeconds: number;
  /** How long a handoff waits for a guard that policy may have refused. */
  guardWaitSeconds: number;
  /** `assigned` leaves user and group ids to admission, as OpenShift needs. Default: `fixed`. */
  podIds?: "fixed" | "assigned";
  /** Runs guards, copies, and workloads that name no image. */
  busyboxImage: string;
  accessorImage: string;
  sshImage: string;
  frpcImage: string;
  /** The frps that tunnels dial, unless a unit names its own. */
  sshServerAddr?: string;
  /** Where users reach that frps, if not at the same address. */
  sshConnectHost?: string;
  sshDomainSuffix?: string;
}

export const defaultSettings: Settings = {
  stockNamespace: "runtime-stock",
  grantTimeoutSeconds: 60,
  guardWaitSeconds: 5,
  busyboxImage: "docker.io/library/busybox:1.37",
  accessorImage: "docker.io/sigoden/dufs:v0.46.0",
  sshImage: "docker.io/linuxserver/openssh-server:10.2_p1-r0-ls229",
  frpcImage: "docker.io/fatedier/frpc:v0.70.1",
};

/** The step in which a slow handoff is checked on. */
export const quarterTimeout = ({ grantTimeoutSeconds }: Settings): number => grantTimeoutSeconds / 4;
