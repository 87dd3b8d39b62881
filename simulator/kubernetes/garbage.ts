import { controllerOf, type Kind, keyFor, keyOf, type Stored } from "../api/kinds.ts";
import { type ApiServer, FOREGROUND_FINALIZER } from "../api/server.ts";
import type { Controller } from "../work-queue.ts";

const idOf = (object: Stored): string => `${object.kind} ${keyOf(object)}`;

const waitsForDependents = (object: Stored | undefined): object is Stored =>
  object?.metadata.finalizers?.includes(FOREGROUND_FINALIZER) ?? false;

export function garbageCollector(api: ApiServer): Controller {
  function ownerOf(object: Stored): Stored | undefined {
    const reference = controllerOf(object);
    const owner = reference && api.get(reference.kind as Kind, keyFor(object.metadata.namespace, reference.name));
    return owner?.metadata.uid === reference?.uid ? owner : undefined;
  }
  const isUnwanted = (object: Stored): boolean => {
    const owner = ownerOf(object);
    return owner ? waitsForDependents(owner) : controllerOf(object) !== undefined;
  };
  return {
    name: "garbage",
    keysFor: ({ object, before, removed }) => {
      if (!before) return isUnwanted(object) ? [idOf(object)] : [];
      if (!removed && !waitsForDependents(object)) return [];
      return [...api.dependentsOf(object), ...[ownerOf(object), object].filter(waitsForDependents)].map(idOf);
    },
    reconcile: (id) => {
      const [kind, key = ""] = id.split(" ");
      const object = api.get(kind as Kind, key);
      if (object && isUnwanted(object)) api.delete(object, ownerOf(object) ? "Foreground" : "Background");
      if (waitsForDependents(object) && api.dependentsOf(object).length === 0) {
        const finalizers = object.metadata.finalizers?.filter((name) => name !== FOREGROUND_FINALIZER);
        api.replace({ ...object, metadata: { ...object.metadata, finalizers } });
      }
      return undefined;
    },
  };
}
