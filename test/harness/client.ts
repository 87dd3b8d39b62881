import { parseAllDocuments } from "yaml";
import { ApiError, Connection, type Credentials, ignoring, type Json } from "./connection.ts";
import { type Listener, Watch } from "./watch.ts";

/** Where a namespaced object is, if its reference or manifest does not say. */
export const DEFAULT_NAMESPACE = "runtime-instance";

export interface Selection {
  /** Default: all namespaces. */
  namespace?: string;
  labels?: Record<string, string> | string;
  fields?: string;
}

interface ResourceType {
  apiVersion: string;
  kind: string;
  plural: string;
  namespaced: boolean;
}

const PATCH_TYPES = {
  merge: "application/merge-patch+json",
  strategic: "application/strategic-merge-patch+json",
  json: "application/json-patch+json",
};

export const refOf = ({ metadata }: Json): string => [metadata.namespace, metadata.name].filter(Boolean).join("/");

export const objectsIn = (yaml: string): Json[] =>
  parseAllDocuments(yaml, { version: "1.1" })
    .map((document) => document.toJS())
    .filter(Boolean);

/** Objects by kind (`"Pod"`) and reference (`"namespace/name"` or `"name"`), as one user sees them. */
export class Client {
  private link?: Connection;
  private readonly types = new Map<string, ResourceType>();
  private readonly watches: Watch[] = [];

  connect(credentials: Credentials): this {
    this.link = new Connection(credentials);
    return this;
  }

  disconnect(): void {
    for (const watch of this.watches) watch.stop();
    this.link?.close();
  }

  get credentials(): Credentials {
    return this.connection.credentials;
  }

  /** Any request, by its path. Throws an `ApiError` for a refusal. */
  request(method: string, path: string, body?: Json, contentType?: string): Promise<Json> {
    return this.connection.request(method, path, body, contentType);
  }

  /** Applies objects or YAML text in order, on the server's side. Returns the last object as stored. */
  async apply(...manifests: (Json | string)[]): Promise<Json> {
    let stored: Json;
    for (const object of manifests.flatMap((each) => (typeof each === "string" ? objectsIn(each) : each))) {
      const path = `${await this.pathOf(object.kind, refOf(object))}?fieldManager=test&force=true`;
      stored = await this.request("PATCH", path, await this.complete(object), "application/apply-patch+yaml");
    }
    return stored;
  }

  async create(object: Json): Promise<Json> {
    const path = await this.collection(object.kind, object.metadata.namespace ?? DEFAULT_NAMESPACE);
    return this.request("POST", `${path}?fieldValidation=Strict`, await this.complete(object));
  }

  /** The object, or undefined if there is none. */
  async get(kind: string, ref: string): Promise<Json> {
    return this.request("GET", await this.pathOf(kind, ref)).catch(ignoring(404));
  }

  async list(kind: string, selection: Selection = {}): Promise<Json[]> {
    return (await this.snapshot(kind, selection)).items;
  }

  /** A merge patch, or a JSON patch if `patch` is an array. */
  async patch(
    kind: string,
    ref: string,
    patch: Json,
    options: { subresource?: string; type?: keyof typeof PATCH_TYPES } = {},
  ): Promise<Json> {
    const path = [await this.pathOf(kind, ref), options.subresource].filter(Boolean).join("/");
    return this.request("PATCH", path, patch, PATCH_TYPES[options.type ?? (Array.isArray(patch) ? "json" : "merge")]);
  }

  /** Starts the deletion, as kubectl would. An object that is already gone is no error. */
  async delete(kind: string, ref: string, deleteOptions: Json = {}): Promise<void> {
    const body = { propagationPolicy: "Background", ...deleteOptions };
    await this.request("DELETE", await this.pathOf(kind, ref), body).catch(ignoring(404));
  }

  /** A live cache, in `.items`. The listener hears of every object there is, and then of every change. */
  async watch(kind: string, selection: Selection = {}, listener?: Listener): Promise<Watch> {
    const path = await this.query(kind, selection);
    const watch = new Watch(
      {
        list: () => this.snapshot(kind, selection),
        follow: (version) => this.connection.open("GET", `${path}&watch=1&resourceVersion=${version}`),
      },
      listener,
    );
    this.watches.push(watch);
    await watch.start();
    return watch;
  }

  private get connection(): Connection {
    if (!this.link) throw new Error("The cluster has not started. Use it inside a test or a hook.");
    return this.link;
  }

  private async complete(object: Json): Promise<Json> {
    return { apiVersion: (await this.typeOf(object.kind)).apiVersion, ...object };
  }

  private async snapshot(kind: string, selection: Selection): Promise<{ items: Json[]; version: string }> {
    const { items, metadata, apiVersion } = await this.request("GET", await this.query(kind, selection));
    return { items: items.map((item: Json) => ({ apiVersion, kind, ...item })), version: metadata.resourceVersion };
  }

  private async query(kind: string, { namespace, labels = "", fields = "" }: Selection): Promise<string> {
    const pairs = typeof labels === "string" ? [labels] : Object.entries(labels).map((pair) => pair.join("="));
    const query = new URLSearchParams({ labelSelector: pairs.join(), fieldSelector: fields });
    return `${await this.collection(kind, namespace)}?${query}`;
  }

  private async pathOf(kind: string, ref: string): Promise<string> {
    const [name, namespace = DEFAULT_NAMESPACE] = ref.split("/").reverse();
    return `${await this.collection(kind, namespace)}/${name}`;
  }

  private async collection(kind: string, namespace?: string): Promise<string> {
    const { apiVersion, plural, namespaced } = await this.typeOf(kind);
    const scope = namespaced && namespace ? `/namespaces/${namespace}` : "";
    return `${apiVersion === "v1" ? "/api" : "/apis"}/${apiVersion}${scope}/${plural}`;
  }

  private async typeOf(kind: string): Promise<ResourceType> {
    if (!this.types.has(kind)) await this.discover();
    const type = this.types.get(kind);
    if (!type) throw new ApiError(404, `The API server serves no kind ${kind}.`);
    return type;
  }

  private async discover(): Promise<void> {
    const { groups } = await this.request("GET", "/apis");
    const versions: string[] = ["v1", ...groups.map((group: Json) => group.preferredVersion.groupVersion)];
    const known = new Set([...this.types.values()].map((type) => type.apiVersion));
    // Built-in groups never change; the core group comes first, so `Event` means its kind of that name.
    for (const apiVersion of versions.filter(
      (version) => !known.has(version) || /lokiwager|metacontroller/.test(version),
    )) {
      const { resources } = await this.request("GET", apiVersion === "v1" ? "/api/v1" : `/apis/${apiVersion}`);
      for (const { kind, name, namespaced } of resources) {
        if (!name.includes("/") && !this.types.has(kind))
          this.types.set(kind, { apiVersion, kind, plural: name, namespaced });
      }
    }
  }
}
