import type { PodAffinityTerm } from "kubernetes-types/core/v1.js";
import type { Pod } from "../../hooks/kube/objects.ts";
import { milli } from "../../hooks/kube/quantity.ts";
import { type Amounts, podAmounts } from "../../hooks/kube/resources.ts";
import { meetsRequirement, repellingTaint, selects } from "../../hooks/kube/selectors.ts";
import { fitsAll, type Node } from "./nodes.ts";

/** A pod that takes room on a node: one that is terminating still does. */
export interface Placed {
  pod: Pod;
  node: Node;
}

/** The scheduler's filters, in its order and its words. Undefined if the pod may run on the node. */
export function objection(pod: Pod, node: Node, placed: Placed[], volumeHomes: string[]): string | undefined {
  if (node.spec?.unschedulable) return "node(s) were unschedulable";
  if (repellingTaint(node.spec?.taints, pod.spec?.tolerations)) return "node(s) had untolerated taint(s)";
  if (!matchesNode(pod, node)) return "node(s) didn't match Pod's node affinity/selector";
  const lacking = fitsAll(node) ? undefined : lackingResource(pod, node, placed);
  if (lacking) return `Insufficient ${lacking}`;
  if (volumeHomes.some((home) => home !== node.metadata.name)) {
    return "node(s) didn't match PersistentVolume's node affinity";
  }
  return affinityObjection(pod, node, placed);
}

function matchesNode({ spec }: Pod, node: Node): boolean {
  const { name, labels } = node.metadata;
  if (!fitsAll(node) && !selects({ matchLabels: spec?.nodeSelector }, labels)) return false;
  const terms = spec?.affinity?.nodeAffinity?.requiredDuringSchedulingIgnoredDuringExecution?.nodeSelectorTerms;
  return (
    terms?.some(
      ({ matchExpressions, matchFields = [] }) =>
        (fitsAll(node) || selects({ matchExpressions }, labels)) &&
        matchFields.every((field) => meetsRequirement(field, { "metadata.name": name })),
    ) ?? true
  );
}

const requestsBySpec = new WeakMap<object, Amounts>();

function requestsOf(pod: Pod): Amounts {
  const spec = pod.spec?.containers ?? pod;
  const requests = requestsBySpec.get(spec) ?? podAmounts(pod, "requests");
  requestsBySpec.set(spec, requests);
  return requests;
}

function lackingResource(pod: Pod, node: Node, placed: Placed[]): string | undefined {
  const neighbours = placed.filter((other) => other.node === node);
  for (const [resource, amount] of Object.entries(requestsOf(pod))) {
    const used = neighbours.reduce((sum, other) => sum + (requestsOf(other.pod)[resource] ?? 0), 0);
    if (amount > 0 && used + amount > milli(node.status?.allocatable?.[resource])) return resource;
  }
  return undefined;
}

const required = ({ spec }: Pod, kind: "podAffinity" | "podAntiAffinity"): PodAffinityTerm[] =>
  spec?.affinity?.[kind]?.requiredDuringSchedulingIgnoredDuringExecution ?? [];

/** Namespaces have no labels here, so any namespace selector stands for all of them. */
function termSelects(term: PodAffinityTerm, owner: Pod, { metadata }: Pod): boolean {
  const inScope =
    term.namespaceSelector || (term.namespaces ?? [owner.metadata.namespace]).includes(metadata.namespace ?? "");
  return Boolean(inScope && term.labelSelector && selects(term.labelSelector, metadata.labels));
}

function affinityObjection(pod: Pod, node: Node, placed: Placed[]): string | undefined {
  const near = ({ topologyKey }: PodAffinityTerm, other: Placed): boolean => {
    const domain = node.metadata.labels?.[topologyKey];
    return domain !== undefined && domain === other.node.metadata.labels?.[topologyKey];
  };
  const attractions = required(pod, "podAffinity");
  if (attractions.length > 0) {
    const attracts = (other: Pod): boolean => attractions.every((term) => termSelects(term, pod, other));
    const peers = placed.filter((other) => attracts(other.pod));
    // The first of a group of pods that attract each other may go anywhere.
    const isFirst = peers.length === 0 && attracts(pod);
    if (!isFirst && !attractions.every((term) => peers.some((peer) => near(term, peer)))) {
      return "node(s) didn't match pod affinity rules";
    }
  }
  const repelled = (term: PodAffinityTerm): boolean =>
    placed.some((other) => near(term, other) && termSelects(term, pod, other.pod));
  if (required(pod, "podAntiAffinity").some(repelled)) return "node(s) didn't match pod anti-affinity rules";
  const repelling = (other: Placed): boolean =>
    required(other.pod, "podAntiAffinity").some((term) => near(term, other) && termSelects(term, other.pod, pod));
  return placed.some(repelling) ? "node(s) didn't satisfy existing pods anti-affinity rules" : undefined;
}
