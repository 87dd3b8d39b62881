import { InvalidArgumentError } from "commander";
import { defaultSettings } from "../hooks/kube/settings.ts";
import { address, type FlagTable, logLevelFlag, matching, namespace, wholeNumber } from "../hooks/server/flags.ts";

export interface GatewaySettings {
  auth: "kubeconfig" | "token";
  host?: string;
  apiPort: number;
  storagePort: number;
  kubeconfig?: string;
  context?: string;
  namespace: string;
  stockNamespace: string;
  accessorRoute: "port-forward" | "service";
  logLevel: string;
  shutdownDelaySeconds: number;
  shutdownGraceSeconds: number;
}

export const defaultGatewaySettings: GatewaySettings = {
  auth: "kubeconfig",
  apiPort: 8080,
  storagePort: 8090,
  namespace: "runtime-instance",
  stockNamespace: defaultSettings.stockNamespace,
  accessorRoute: "port-forward",
  logLevel: "info",
  shutdownDelaySeconds: 0,
  shutdownGraceSeconds: 20,
};

const oneOf = <Choice extends string>(...choices: Choice[]): ((text: string) => Choice) =>
  matching(new RegExp(`^(${choices.join("|")})$`), choices.join(" or ")) as (text: string) => Choice;

const port = wholeNumber(0, 65_535);

/** What one source gives: the flags, the environment or the file. */
export type GivenSettings = Partial<GatewaySettings> & { httpAddr?: { host?: string; port: number } };

function hostAndPort(text: string): GivenSettings["httpAddr"] {
  const [, ipv6, name, digits] = /^(?:\[(.+)\]|([^:]*)):(\d+)$/.exec(text) ?? [];
  if (!digits) throw new InvalidArgumentError("Give an address such as :8080, 127.0.0.1:8080 or [::1]:8080.");
  const host = ipv6 ?? name;
  return { ...(host && { host: address(host) }), port: port(digits) };
}

/** A later source wins. Within one, `host` and `apiPort` win over `httpAddr`. */
export function mergeSettings(...sources: GivenSettings[]): GatewaySettings {
  const settings = { ...defaultGatewaySettings };
  for (const { httpAddr, ...given } of sources) {
    const { port, ...host } = httpAddr ?? {};
    // Where the API and the storage proxy are two programs, each takes this flag. The port tells which is meant.
    const isProxy = port !== 0 && port === (given.storagePort ?? settings.storagePort);
    Object.assign(settings, host, port !== undefined && !isProxy && { apiPort: port }, given);
  }
  return settings;
}

export const GATEWAY_FLAGS: FlagTable<GivenSettings> = {
  auth: {
    value: "mode",
    help: "kubeconfig: act as you, on loopback only; token: act as each caller, by their bearer token",
    parse: oneOf("kubeconfig", "token"),
  },
  host: {
    value: "address",
    help: "address to listen on (default: 127.0.0.1, or every interface with --auth token)",
    parse: address,
  },
  apiPort: { value: "n", help: "port of the REST API; 0 picks a free one", parse: port },
  storagePort: { value: "n", help: "port of the storage proxy; 0 picks a free one", parse: port },
  httpAddr: { value: "host:port", help: "--host and --api-port in one, such as :8080", parse: hostAndPort },
  kubeconfig: { value: "file", help: "the cluster to call (default: as kubectl finds it)", parse: String },
  context: { value: "name", help: "a context of that kubeconfig (default: the current one)", parse: String },
  namespace: { value: "name", help: "for units and storages whose request names none", parse: namespace },
  stockNamespace: { value: "name", help: "for stock whose request names none", parse: namespace },
  accessorRoute: {
    value: "route",
    help: "how to reach a storage's file browser: port-forward (from anywhere) or service (inside the cluster)",
    parse: oneOf("port-forward", "service"),
  },
  logLevel: { ...logLevelFlag, help: "debug, info, warn, error or silent; info logs every request" },
  shutdownDelaySeconds: {
    value: "n",
    help: "after SIGTERM, how long to go on taking requests",
    parse: wholeNumber(0, 300),
  },
  shutdownGraceSeconds: {
    value: "n",
    help: "how long to then wait for requests and downloads under way",
    parse: wholeNumber(0, 86_400),
  },
};
