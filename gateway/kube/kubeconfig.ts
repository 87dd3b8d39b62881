import { existsSync } from "node:fs";
import { homedir } from "node:os";
import { delimiter, join } from "node:path";
import { type Cluster, KubeConfig } from "@kubernetes/client-node";
import type { GatewaySettings } from "../settings.ts";

type Source = Pick<GatewaySettings, "auth" | "kubeconfig" | "context">;

/**
 * Gives each caller's credentials. A token gets a configuration of its own, made from the cluster's address alone:
 * beside a client certificate the API server would ignore it, and act as the certificate's owner.
 * `advice` ends the error when there is no kubeconfig.
 */
export function loadCredentials(
  source: Source,
  env: NodeJS.ProcessEnv,
  advice = "Give --kubeconfig, or in a pod --auth token.",
): (token?: string) => KubeConfig {
  const config = loadConfig(source, env, advice);
  const cluster = config.getCurrentCluster();
  if (!cluster) {
    const names = config.getContexts().map(({ name }) => name);
    throw new Error(
      `the kubeconfig has no cluster for the context "${config.getCurrentContext() ?? ""}". ` +
        `Give --context one of: ${names.join(", ") || "(it has none)"}.`,
    );
  }
  // The client trusts the cluster's CA only when there is a user.
  const own = source.auth === "kubeconfig" && config.getCurrentUser() ? config : configFor(cluster);
  return (token) => (token === undefined ? own : configFor(cluster, token));
}

function configFor(cluster: Cluster, token?: string): KubeConfig {
  const config = new KubeConfig();
  config.loadFromClusterAndUser(cluster, { name: "caller", token });
  return config;
}

// The client's own search ends with a pod's service account, and then with localhost:8080, which is this gateway.
function loadConfig({ auth, kubeconfig, context }: Source, env: NodeJS.ProcessEnv, advice: string): KubeConfig {
  const searched = env.KUBECONFIG ? env.KUBECONFIG.split(delimiter) : [join(homedir(), ".kube", "config")];
  const files = kubeconfig ? [kubeconfig] : searched.filter((file) => existsSync(file));
  if (files.length > 0) return merge(files.map(read), context);

  if (auth === "token" && env.KUBERNETES_SERVICE_HOST) {
    const config = new KubeConfig();
    config.loadFromCluster();
    return config;
  }
  throw new Error(`there is no kubeconfig at ${searched.join(" or ")}. ${advice}`);
}

function read(file: string): KubeConfig {
  const config = new KubeConfig();
  try {
    config.loadFromFile(file);
  } catch (error) {
    // A YAML error goes on to quote the file, credentials included.
    throw new Error(`cannot read the kubeconfig ${file}: ${(error as Error).message.split("\n")[0]}`);
  }
  return config;
}

/** As with kubectl, the first file to name something wins. */
function merge(configs: KubeConfig[], context: string | undefined): KubeConfig {
  const merged = new KubeConfig();
  merged.loadFromOptions({
    clusters: configs.flatMap((config) => config.getClusters()),
    contexts: configs.flatMap((config) => config.getContexts()),
    users: configs.flatMap((config) => config.getUsers()),
    currentContext: context || configs.map((config) => config.getCurrentContext()).find(Boolean) || "",
  });
  return merged;
}
