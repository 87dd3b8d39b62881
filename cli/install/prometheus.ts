import { readFileSync } from "node:fs";
import { parse } from "yaml";
import type { Container, Deployment, NetworkPolicy, PodSpec } from "../../hooks/kube/objects.ts";
import { packagePath } from "../package-path.ts";

const read = <Type>(file: string): Type =>
  parse(readFileSync(packagePath("manifests", "components", "prometheus", file), "utf8"));

/** Does what the component `prometheus` does: mounts the token and CA, and returns the policy for the way out. */
export function connectToPrometheus(pod: PodSpec, container: Container, url: string): NetworkPolicy {
  const patch = read<Deployment>("credentials.yaml").spec?.template.spec;
  pod.volumes = [...(patch?.volumes ?? []), ...(pod.volumes ?? [])];
  container.volumeMounts = [...(patch?.containers[0]?.volumeMounts ?? []), ...(container.volumeMounts ?? [])];

  const policy = read<NetworkPolicy>("network-policy.yaml");
  const ports = policy.spec?.egress?.[0]?.ports;
  const address = new URL(url);
  const port = Number(address.port || (address.protocol === "https:" ? 443 : 80));
  if (!ports?.some((open) => open.port === port)) ports?.push({ protocol: "TCP", port });
  return policy;
}
