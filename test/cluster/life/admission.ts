import type { Cluster } from "../../harness/cluster.ts";
import type { Json } from "../../harness/connection.ts";

const labels = { app: "probe" };
const podSpec = { containers: [{ name: "probe", image: "probe:1" }] };

/** For each resource that a policy can cover: its group, and an object on which to try the policy. */
const RESOURCES = {
  pods: { group: "", path: "/api/v1", spec: podSpec },
  services: { group: "", path: "/api/v1", spec: { ports: [{ port: 9999 }] } },
  deployments: {
    group: "apps",
    path: "/apis/apps/v1",
    spec: { selector: { matchLabels: labels }, template: { metadata: { labels }, spec: podSpec } },
  },
  jobs: {
    group: "batch",
    path: "/apis/batch/v1",
    spec: { template: { spec: { ...podSpec, restartPolicy: "Never" } } },
  },
};

type Resource = keyof typeof RESOURCES;

export const REFUSAL = "the company forbids this";

/** Somebody else's admission policies, for one namespace. Each method returns once its policy is in force. */
export class Admission {
  constructor(
    private readonly cluster: Cluster,
    private readonly namespace: string,
  ) {}

  /** The expression must be false for the image `probe:1`, or the port 9999. */
  async allowOnly(resource: Resource, expression: string) {
    const policy = { validations: [{ expression, message: REFUSAL }] };
    await this.add("Validating", resource, ["CREATE", "UPDATE"], policy, { validationActions: ["Deny"] });
    await this.cluster.until("the policy to refuse", () =>
      this.tryOut(resource).then(
        () => false,
        (error) => error.message.includes(REFUSAL),
      ),
    );
  }

  /** Merges `containers`, a CEL list in which `Container` is the type and `given` the present list, into pod specs. */
  async mutate(resource: Resource, containers: string) {
    const path = resource === "pods" ? "spec" : "spec.template.spec";
    const list = containers.replaceAll("Container", `Object.${path}.containers`);
    let expression = `containers: ${list.replaceAll("given", `object.${path}.containers`)}`;
    for (const fields = path.split("."); fields.length > 0; ) {
      const type = fields.join(".");
      expression = `${fields.pop()}: Object.${type}{${expression}}`;
    }
    const mutation = { patchType: "ApplyConfiguration", applyConfiguration: { expression: `Object{${expression}}` } };
    await this.addMutation(resource, mutation, "true");
  }

  /** Appends a container to pods, as a mesh does. It takes a JSON patch, since a merge may not set a `command`. */
  async inject(container: Json, condition: string) {
    const fields = Object.entries(container).map(([key, value]) => `${key}: ${JSON.stringify(value)}`);
    const expression = `[JSONPatch{op: "add", path: "/spec/containers/-", value: Object.spec.containers{${fields}}}]`;
    await this.addMutation("pods", { patchType: "JSONPatch", jsonPatch: { expression } }, condition);
  }

  private async addMutation(resource: Resource, mutation: Json, condition: string) {
    const before = JSON.stringify(await this.containersOfProbe(resource));
    await this.add("Mutating", resource, resource === "deployments" ? ["CREATE", "UPDATE"] : ["CREATE"], {
      reinvocationPolicy: "Never",
      matchConditions: [{ name: "wanted", expression: condition }],
      mutations: [mutation],
    });
    await this.cluster.until(
      "the policy to mutate",
      async () => JSON.stringify(await this.containersOfProbe(resource)) !== before,
    );
  }

  private async containersOfProbe(resource: Resource) {
    const { spec } = await this.tryOut(resource);
    return (spec.template?.spec ?? spec).containers.map(({ image }: Json) => image);
  }

  private tryOut(resource: Resource) {
    const { path, spec } = RESOURCES[resource];
    const url = `${path}/namespaces/${this.namespace}/${resource}?dryRun=All`;
    return this.cluster.request("POST", url, { metadata: { name: "probe" }, spec });
  }

  private async add(type: string, resource: Resource, operations: string[], policy: Json, binding: Json = {}) {
    const name = `${this.namespace}-${resource}`;
    const matchConstraints = {
      namespaceSelector: { matchLabels: { "kubernetes.io/metadata.name": this.namespace } },
      resourceRules: [
        { apiGroups: [RESOURCES[resource].group], apiVersions: ["v1"], resources: [resource], operations },
      ],
    };
    await this.cluster.apply(
      { kind: `${type}AdmissionPolicy`, metadata: { name }, spec: { matchConstraints, ...policy } },
      { kind: `${type}AdmissionPolicyBinding`, metadata: { name }, spec: { policyName: name, ...binding } },
    );
  }
}
