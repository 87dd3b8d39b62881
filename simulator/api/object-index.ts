import { controllerOf, type Kind, type Kinds, keyOf, type Stored } from "./kinds.ts";

/** One watch event. `before` is missing for a creation; for a removal, `object` is the last state. */
export interface Change {
  object: Stored;
  before?: Stored;
  removed?: boolean;
}

const NO_OWNER = "";

/** Objects by kind and by controller: the API server's content, or a cache of it. */
export class ObjectIndex {
  readonly #byKind = new Map<string, Map<string, Stored>>();
  readonly #byController = new Map<string, Map<string, Stored>>();

  get<K extends Kind>(kind: K, key: string): Kinds[K] | undefined {
    return this.#byKind.get(kind)?.get(key) as Kinds[K] | undefined;
  }

  list<K extends Kind>(kind: K): Kinds[K][] {
    return [...(this.#byKind.get(kind)?.values() ?? [])] as Kinds[K][];
  }

  all(): Stored[] {
    return [...this.#byKind.values()].flatMap((objects) => [...objects.values()]);
  }

  /** The stored state of this very object, not of a later one with its name. */
  current<Object extends Stored>(object: Object): Object | undefined {
    const found = this.#byKind.get(object.kind)?.get(keyOf(object));
    return found?.metadata.uid === object.metadata.uid ? (found as Object | undefined) : undefined;
  }

  dependentsOf(owner: Stored): Stored[] {
    return [...(this.#byController.get(owner.metadata.uid ?? "none")?.values() ?? [])];
  }

  orphans(): Stored[] {
    return [...(this.#byController.get(NO_OWNER)?.values() ?? [])];
  }

  protected record({ object, before, removed }: Change): void {
    const uid = object.metadata.uid ?? "";
    const owner = controllerOf(object)?.uid ?? NO_OWNER;
    const formerOwner = before ? (controllerOf(before)?.uid ?? NO_OWNER) : owner;
    if (removed || formerOwner !== owner) this.#byController.get(formerOwner)?.delete(uid);
    if (removed) {
      this.#byKind.get(object.kind)?.delete(keyOf(object));
      return;
    }
    groupIn(this.#byKind, object.kind).set(keyOf(object), object);
    groupIn(this.#byController, owner).set(uid, object);
  }
}

function groupIn(groups: Map<string, Map<string, Stored>>, name: string): Map<string, Stored> {
  const group = groups.get(name) ?? new Map();
  groups.set(name, group);
  return group;
}
