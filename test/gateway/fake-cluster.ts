import { randomUUID } from "node:crypto";
import { connect } from "node:net";
import { setImmediate as turn } from "node:timers/promises";
import { pino } from "pino";
import { apiApp } from "../../gateway/api/app.ts";
import { refusal } from "../../gateway/kube/refusal.ts";
import { proxyApp } from "../../gateway/proxy/app.ts";
import { defaultGatewaySettings } from "../../gateway/settings.ts";

const keyOf = ({ kind, metadata }) => `${kind}/${metadata.namespace}/${metadata.name}`;

/** Unique names, versions and a hook for refusals. Every call yields first, so that requests interleave. */
class FakeCluster {
  objects = new Map();
  writes = [];
  /** Returns a status to refuse the call with. */
  refuse = (_call) => undefined;
  /** Answers access reviews. */
  allows = (_action) => true;
  accessorPort = 0;
  private version = 0;

  add(kind, name, spec, status?, metadata = {}) {
    const created = { uid: randomUUID(), generation: 1, creationTimestamp: "2030-01-01T00:00:00Z" };
    return this.store({
      kind,
      metadata: { name, namespace: "runtime-instance", ...created, ...metadata },
      spec,
      status,
    });
  }

  all(kind) {
    return [...this.objects.values()].filter((object) => object.kind === kind);
  }

  as(token) {
    const call = async (verb, kind, namespace, work) => {
      await turn();
      const status = this.refuse({ verb, kind, namespace, token });
      if (status) throw refusal(status, { message: `cannot ${verb} ${kind}` });
      const result = structuredClone(work());
      if (["create", "replace", "remove"].includes(verb)) this.writes.push(`${verb} ${kind}`);
      return result;
    };
    const write = (verb, object, allowed, work) =>
      call(verb, object.kind, object.metadata.namespace, () => {
        if (!allowed(this.objects.get(keyOf(object))?.metadata)) throw refusal(409, { message: "conflict" });
        return work();
      });
    const within = (kind, namespace) => this.all(kind).filter((o) => !namespace || o.metadata.namespace === namespace);
    const matches = (selector, { labels = {} }) =>
      !selector || Object.entries(labels).some((pair) => pair.join("=") === selector);
    return {
      get: (kind, namespace, name) =>
        call("get", kind, namespace, () => this.objects.get(`${kind}/${namespace}/${name}`)),
      list: (kind, namespace, selector) =>
        call("list", kind, namespace, () => within(kind, namespace).filter((o) => matches(selector, o.metadata))),
      count: (kind, namespace) => call("list", kind, namespace, () => within(kind, namespace).length),
      create: (o) =>
        write(
          "create",
          o,
          (stored) => !stored,
          () => this.add(o.kind, o.metadata.name, o.spec, undefined, o.metadata),
        ),
      replace: (o) =>
        write(
          "replace",
          o,
          (stored) => stored?.resourceVersion === o.metadata.resourceVersion,
          () => this.store(o),
        ),
      remove: (o) =>
        write(
          "remove",
          o,
          (stored) => stored?.uid === o.metadata.uid,
          () => this.objects.delete(keyOf(o)),
        ),
      may: async (action) => this.allows(action),
      dialAccessor: async () => connect(this.accessorPort, "127.0.0.1"),
    };
  }

  private store(object) {
    const stored = structuredClone(object);
    stored.metadata.resourceVersion = String(++this.version);
    this.objects.set(keyOf(stored), stored);
    return stored;
  }
}

/** Both apps over one fake cluster. `send` calls the REST API, and `log` holds the lines that were logged. */
export function gateway(settings = {}, cluster = new FakeCluster()) {
  const log = [];
  const options = {
    settings: { ...defaultGatewaySettings, ...settings },
    clusterFor: (token) => cluster.as(token),
    logger: pino({ level: "debug" }, { write: (line) => log.push(line) }),
  };
  const api = apiApp(options);
  const send = async (method, path, body?, headers = {}) => {
    const response = await api.request(`/api/v1${path}`, {
      method,
      headers: { "Content-Type": "application/json", ...headers },
      body: typeof body === "string" ? body : JSON.stringify(body),
    });
    const text = await response.text();
    return { status: response.status, ...(text && JSON.parse(text)) };
  };
  return { cluster, api, proxy: proxyApp(options), send, log };
}

export const tally = (replies) =>
  replies.reduce((counts, { status }) => Object.assign(counts, { [status]: (counts[status] ?? 0) + 1 }), {});

export const times = (count, request) => Promise.all(Array.from({ length: count }, (_, index) => request(index)));

export const PUBLIC_KEY = "ssh-ed25519 AAAAC3NzaC1lZDI1NTE5AAAAIA== first";
