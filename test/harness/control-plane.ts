import { generateKeyPairSync, randomUUID } from "node:crypto";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Connection, type Credentials } from "./connection.ts";
import type { Host } from "./host.ts";
import type { Daemon } from "./process.ts";
import { until } from "./wait.ts";

export const SERVICE_RANGE = "10.96.0.0/16";

const USERS = {
  admin: { name: "admin", groups: "system:masters" },
  metacontroller: {
    name: "system:serviceaccount:metacontroller:metacontroller",
    groups: "system:serviceaccounts,system:serviceaccounts:metacontroller",
  },
  controllers: { name: "system:kube-controller-manager", groups: "system:authenticated" },
  /** For any other program whose calls are to be counted. */
  audited: { name: "audited", groups: "system:masters" },
};
type User = keyof typeof USERS;

// Simulated nodes send no heartbeats, so the first would evict their pods. The rest only cost time at start.
const IDLE_CONTROLLERS = [
  "node-lifecycle",
  "horizontal-pod-autoscaler",
  "cronjob",
  "replicationcontroller",
  "certificatesigningrequest-signing",
  "certificatesigningrequest-approving",
  "certificatesigningrequest-cleaner",
  "endpointslice-mirroring",
  "ttl",
];

export const flags = (values: Record<string, string | number | boolean>): string[] =>
  Object.entries(values).map(([name, value]) => `--${name}=${value}`);

/** etcd, the API server, the controller manager and the scheduler. None is started yet. */
export class ControlPlane {
  readonly etcd: Daemon;
  readonly apiServer: Daemon;
  readonly controllerManager: Daemon;
  readonly scheduler: Daemon;
  readonly auditLog: string;
  private readonly secret = randomUUID();

  constructor(
    private readonly host: Host,
    readonly binaries: string,
    private readonly ports: { api: number; etcd: number; etcdPeer: number },
    apiServerFlags: string[] = [],
  ) {
    this.auditLog = host.path("audit.log");
    this.writeIdentities();
    const daemon = (name: string, args: () => string[], ready?: (self: Daemon) => Promise<unknown>): Daemon =>
      // Memory is plentiful and cores are few.
      host.daemon({ name, command: () => [join(binaries, name), ...args()], env: { GOGC: "300" }, ready });
    this.etcd = daemon("etcd", () => this.etcdFlags());
    this.apiServer = daemon(
      "kube-apiserver",
      () => [...this.apiServerFlags(), ...apiServerFlags],
      (self) => until("the API server", () => this.isReady(), { seconds: 240, explain: () => self.log(20) }),
    );
    this.controllerManager = daemon("kube-controller-manager", () => [
      ...this.clientFlags("controllers"),
      ...flags({
        "use-service-account-credentials": true,
        controllers: ["*", ...IDLE_CONTROLLERS.map((name) => `-${name}-controller`)].join(),
        "service-account-private-key-file": host.path("signing.key"),
        "root-ca-file": host.path("certs/apiserver.crt"),
        "flex-volume-plugin-dir": host.path("flex"),
        "pvclaimbinder-sync-period": "2s",
      }),
    ]);
    this.scheduler = daemon("kube-scheduler", () => this.clientFlags("admin"));
  }

  credentials(user: User): Credentials {
    const ca = readFileSync(this.host.path("certs/apiserver.crt"), "utf8");
    return { url: `https://127.0.0.1:${this.ports.api}`, ca, token: `${user}-${this.secret}` };
  }

  /** Writes a kubeconfig file, and returns its path. */
  kubeconfig(name: string, { url, ca, token }: Credentials): string {
    const path = this.host.path(`${name}.kubeconfig`);
    const config = {
      apiVersion: "v1",
      kind: "Config",
      "current-context": "test",
      clusters: [{ name: "test", cluster: { server: url, "certificate-authority-data": btoa(ca) } }],
      users: [{ name, user: { token } }],
      contexts: [{ name: "test", context: { cluster: "test", user: name } }],
    };
    writeFileSync(path, JSON.stringify(config));
    return path;
  }

  private async isReady(): Promise<boolean> {
    const connection = new Connection(this.credentials("admin"));
    return (await connection.request("GET", "/readyz").finally(() => connection.close())) === "ok";
  }

  private writeIdentities(): void {
    const { privateKey } = generateKeyPairSync("ec", { namedCurve: "P-256" });
    writeFileSync(this.host.path("signing.key"), privateKey.export({ type: "sec1", format: "pem" }));
    const tokens = Object.entries(USERS).map(
      ([user, { name, groups }]) => `${user}-${this.secret},${name},${user},"${groups}"`,
    );
    writeFileSync(this.host.path("tokens.csv"), tokens.join("\n"));
    const policy = {
      apiVersion: "audit.k8s.io/v1",
      kind: "Policy",
      omitStages: ["RequestReceived", "ResponseStarted"],
      rules: [{ level: "Metadata", users: [USERS.metacontroller.name, USERS.audited.name] }, { level: "None" }],
    };
    writeFileSync(this.host.path("audit-policy.json"), JSON.stringify(policy));
  }

  private etcdFlags(): string[] {
    return flags({
      "data-dir": this.host.path("etcd"),
      "unsafe-no-fsync": true,
      "log-level": "warn",
      "listen-client-urls": `http://127.0.0.1:${this.ports.etcd}`,
      "advertise-client-urls": `http://127.0.0.1:${this.ports.etcd}`,
      "listen-peer-urls": `http://127.0.0.1:${this.ports.etcdPeer}`,
      "heartbeat-interval": 500,
      "election-timeout": 2500,
    });
  }

  private apiServerFlags(): string[] {
    return flags({
      "etcd-servers": `http://127.0.0.1:${this.ports.etcd}`,
      "bind-address": "127.0.0.1",
      "advertise-address": "127.0.0.1",
      "secure-port": this.ports.api,
      "endpoint-reconciler-type": "none",
      "cert-dir": this.host.path("certs"),
      "token-auth-file": this.host.path("tokens.csv"),
      "authorization-mode": "RBAC",
      "service-account-key-file": this.host.path("signing.key"),
      "service-account-signing-key-file": this.host.path("signing.key"),
      "service-account-issuer": "https://kubernetes.default.svc",
      "service-cluster-ip-range": SERVICE_RANGE,
      "allow-privileged": true,
      // Only the node lifecycle controller would lift a new node's not-ready taint.
      "disable-admission-plugins": "TaintNodesByCondition",
      "audit-policy-file": this.host.path("audit-policy.json"),
      "audit-log-path": this.auditLog,
      "audit-log-maxsize": 0,
      "kubelet-preferred-address-types": "InternalIP",
    });
  }

  private clientFlags(user: User): string[] {
    return flags({
      kubeconfig: this.kubeconfig(`plane-${user}`, this.credentials(user)),
      "leader-elect": false,
      "secure-port": 0,
      "kube-api-qps": 500,
      "kube-api-burst": 500,
    });
  }
}
