import type { ParentKind } from "../kinds.ts";
import { type Fields, isFields } from "../kube/fields.ts";
import type { CustomizeRequest, ObjectMap, Parent, SyncRequest } from "../kube/protocol.ts";

/** Its message names a place in the request and quotes no value, so it is safe to log. */
export class MalformedRequest extends Error {}

// These checks run on every object of every request. A schema library would copy each one.
export function readSyncRequest(body: unknown, kind: ParentKind): SyncRequest {
  const request = fields(body, "the body");
  const parent = readParent(request.parent, kind);
  return {
    parent,
    children: readObjectMap(request.children, "children", parent.metadata.namespace),
    related: readObjectMap(request.related ?? {}, "related"),
  };
}

export const readCustomizeRequest = (body: unknown, kind: ParentKind): CustomizeRequest => ({
  parent: readParent(fields(body, "the body").parent, kind),
});

function readParent(value: unknown, kind: ParentKind): Parent {
  const parent = fields(value, "parent");
  if (parent.kind !== kind) throw new MalformedRequest(`parent.kind must be ${kind} on this route`);
  const metadata = fields(parent.metadata, "parent.metadata");
  for (const field of ["name", "namespace", "uid"]) {
    if (!isText(metadata[field])) throw new MalformedRequest(`parent.metadata.${field} must be a non-empty string`);
  }
  return value as Parent;
}

function readObjectMap(value: unknown, path: string, namespace?: string): ObjectMap {
  for (const [type, group] of Object.entries(fields(value, path))) {
    const objects = fields(group ?? {}, `${path}["${type}"]`);
    for (const key in objects) {
      const fault = objectFault(objects[key], type, key, namespace);
      if (fault) throw new MalformedRequest(`${path}["${type}"]["${key}"] ${fault}`);
    }
  }
  return value as ObjectMap;
}

function objectFault(object: unknown, type: string, key: string, namespace: string | undefined): string | undefined {
  if (!isFields(object)) return "must be an object";
  const { apiVersion, kind, metadata } = object;
  if (!isFields(metadata) || !isText(metadata.name)) return "must have a metadata.name";
  if (!isText(kind) || !isText(apiVersion) || type !== `${kind}.${apiVersion}`) {
    return "must have the kind and apiVersion of its group";
  }
  if (namespace && metadata.namespace !== namespace) return "must be in its parent's namespace";
  // A v1 request keys children by name alone. The hooks would miss them all, and so ask for new ones.
  const expected = isText(metadata.namespace) ? `${metadata.namespace}/${metadata.name}` : metadata.name;
  return key === expected ? undefined : "must be keyed by namespace/name: set the hook's version to v2";
}

function fields(value: unknown, path: string): Fields {
  if (!isFields(value)) throw new MalformedRequest(`${path} must be a JSON object`);
  return value;
}

const isText = (value: unknown): value is string => typeof value === "string" && value !== "";
