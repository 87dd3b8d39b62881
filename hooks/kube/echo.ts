import type { KubeObject } from "./objects.ts";
import type { ObjectMap } from "./protocol.ts";

const LAST_APPLIED = "metacontroller.k8s.io/last-applied-configuration";

/** A child as we last asked for it. Asking for that again changes nothing, and undoes edits by hand. */
export function lastApplied<Child extends KubeObject>(child: Child): Child | undefined {
  try {
    const applied = JSON.parse(child.metadata.annotations?.[LAST_APPLIED] ?? "") as Child;
    const { name, namespace = child.metadata.namespace } = applied.metadata;
    // Whoever can edit the child can edit this annotation, and Metacontroller would write any object that it names.
    const isSameKind = applied.apiVersion === child.apiVersion && applied.kind === child.kind;
    return isSameKind && name === child.metadata.name && namespace === child.metadata.namespace ? applied : undefined;
  } catch {
    return undefined;
  }
}

/** An answer that keeps this child as it is. */
export function echo<Child extends KubeObject>(child: Child): Child {
  const applied = lastApplied(child);
  if (applied) return applied;
  const { metadata, status: _status, ...body } = child as Child & { status?: unknown };
  const { [LAST_APPLIED]: _unreadable, ...annotations } = metadata.annotations ?? {};
  return { ...body, metadata: { name: metadata.name, labels: metadata.labels, annotations } } as unknown as Child;
}

/** An answer that keeps every child as it is: one that is left out would be deleted. */
export const echoChildren = (children: ObjectMap): KubeObject[] =>
  Object.values(children).flatMap((byName) => Object.values(byName ?? {}).map(echo));
