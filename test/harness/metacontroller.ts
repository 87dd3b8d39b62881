import { readFileSync } from "node:fs";
import { join } from "node:path";
import { packagePath } from "../../cli/package-path.ts";
import { type Client, objectsIn } from "./client.ts";
import type { Json } from "./connection.ts";
import { flags } from "./control-plane.ts";
import type { Host } from "./host.ts";
import type { Daemon } from "./process.ts";
import { until } from "./wait.ts";

const GROUP = "metacontroller.k8s.io";
const ACCOUNT = { name: "metacontroller", namespace: "metacontroller" };

export const shipped = (path: string, root = packagePath()): Json[] =>
  objectsIn(readFileSync(join(root, "manifests", path), "utf8"));

/** Just enough for the API server to store the kind. Metacontroller does its own reading. */
export function schemalessDefinition(kind: string, scope: string): Json {
  const plural = `${kind.toLowerCase()}s`;
  const schema = { openAPIV3Schema: { type: "object", "x-kubernetes-preserve-unknown-fields": true } };
  return {
    kind: "CustomResourceDefinition",
    metadata: { name: `${plural}.${GROUP}`, annotations: { "api-approved.kubernetes.io": "unapproved, for tests" } },
    spec: {
      group: GROUP,
      scope,
      names: { kind, plural },
      versions: [{ name: "v1alpha1", served: true, storage: true, schema, subresources: { status: {} } }],
    },
  };
}

/** Metacontroller's kinds, and its service account under the narrow role that we ship, or that the version at `root` did. */
export async function prepareForMetacontroller(client: Client, root?: string): Promise<void> {
  await client.apply(
    schemalessDefinition("CompositeController", "Cluster"),
    schemalessDefinition("DecoratorController", "Cluster"),
    schemalessDefinition("ControllerRevision", "Namespaced"),
    { kind: "Namespace", metadata: { name: ACCOUNT.namespace } },
    { kind: "ServiceAccount", metadata: ACCOUNT },
    shipped("components/narrow-role/role.yaml", root),
    {
      kind: "ClusterRoleBinding",
      metadata: { name: "metacontroller" },
      roleRef: { apiGroup: "rbac.authorization.k8s.io", kind: "ClusterRole", name: "metacontroller" },
      subjects: [{ kind: "ServiceAccount", ...ACCOUNT }],
    },
  );
}

/** Metacontroller from PATH, with the flags that we ship. `extraFlags` override them. */
export function metacontrollerDaemon(client: Client, host: Host, kubeconfig: string, extraFlags: string[]): Daemon {
  const { args } = shipped("metacontroller/tuning.yaml")[0].spec.template.spec.containers[0];
  const local = flags({ kubeconfig, "metrics-address": 0, "health-probe-bind-address": 0 });
  const hasSynced = async (self: Daemon): Promise<boolean> =>
    self.timesLogged("Caches are synced") >= (await client.list("CompositeController")).length;
  return host.daemon({
    name: "metacontroller",
    command: () => ["metacontroller", ...args, ...local, ...extraFlags],
    ready: (self) => until("Metacontroller", () => hasSynced(self), { explain: () => self.log(20) }),
  });
}
