import type { KubeConfig } from "@kubernetes/client-node";
import { hasStatus } from "../../gateway/errors.ts";
import { clusterClient } from "../../gateway/kube/client.ts";
import type { Cluster } from "../../gateway/kube/cluster.ts";
import { loadCredentials } from "../../gateway/kube/kubeconfig.ts";
import { type Query, readJson } from "../../gateway/kube/read.ts";
import { NOT_INSTALLED } from "../../gateway/kube/refusal.ts";
import type { KubeObject } from "../../hooks/kube/objects.ts";
import type { KubeFlags } from "./flags.ts";

/** The cluster as the kubeconfig's user sees it. */
export interface Kube {
  config: KubeConfig;
  namespace: string;
  /** Our three kinds: all that the plugin writes. */
  cluster: Cluster;
  /** Any other kind, by its path. One that the API server does not serve has no objects. */
  list<Item>(path: string, query?: Query): Promise<Item[]>;
  /** A core kind, such as `pods`, in the namespace. */
  listHere<Item>(resource: string, query?: Query): Promise<Item[]>;
  /** A command line to suggest, with the flags that lead to this cluster and namespace. */
  hint(words: string): string;
}

export function connect(flags: KubeFlags): Kube {
  const source = { auth: "kubeconfig", kubeconfig: flags.kubeconfig, context: flags.context } as const;
  const config = loadCredentials(source, process.env, "Give --kubeconfig, or set KUBECONFIG.")();
  const namespace = flags.namespace ?? (config.getContextObject(config.getCurrentContext())?.namespace || "default");

  async function list<Item>(path: string, query?: Query): Promise<Item[]> {
    try {
      const { apiVersion, kind, items } = await readJson<KubeObject & { items: Item[] }>(config, path, query);
      return items.map((item) => ({ apiVersion, kind: kind.replace(/List$/, ""), ...item }));
    } catch (error) {
      if (hasStatus(error, 503) && error.message === NOT_INSTALLED) return [];
      throw error;
    }
  }

  const given = (["namespace", "context", "kubeconfig"] as const).flatMap((name) =>
    flags[name] ? [`--${name} ${quote(flags[name])}`] : [],
  );
  return {
    config,
    namespace,
    cluster: clusterClient(config, "port-forward", "kubectl-gpu"),
    list,
    listHere: (resource, query) => list(`/api/v1/namespaces/${namespace}/${resource}`, query),
    hint: (words) => ["kubectl gpu", words, ...given].join(" "),
  };
}

/** One word for a POSIX shell, whatever it holds. */
export const quote = (word: string): string =>
  /^[\w@%+:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", `'\\''`)}'`;
