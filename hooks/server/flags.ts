import { type Command, InvalidArgumentError, Option } from "commander";
import { defaultSettings, type Settings } from "../kube/settings.ts";
import { DEFAULT_MAX_BODY_MIB, DEFAULT_PORT } from "./limits.ts";
import { type UsageOptions, usageDefaults } from "./usage/options.ts";

export interface ServerFlags extends Settings, UsageOptions {
  port: number;
  host?: string;
  logLevel: string;
  maxBodyMib: number;
  shutdownDelaySeconds: number;
}

interface Flag<Value> {
  value: string;
  help: string;
  parse: (text: string) => Value;
}

export type FlagTable<Values> = { [Name in keyof Required<Values>]: Flag<Values[Name]> };

export const wholeNumber =
  (min: number, max: number) =>
  (text: string): number => {
    if (/^\d+$/.test(text) && Number(text) >= min && Number(text) <= max) return Number(text);
    throw new InvalidArgumentError(`Give a whole number from ${min} to ${max}.`);
  };

export const matching =
  (pattern: RegExp, wanted: string) =>
  (text: string): string => {
    if (pattern.test(text)) return text;
    throw new InvalidArgumentError(`Give ${wanted}.`);
  };

/** Templated manifests often set a variable to the empty string to mean "not set". */
const optional =
  (parse: (text: string) => string) =>
  (text: string): string =>
    text && parse(text);

const DNS_LABEL = "[a-z0-9]([-a-z0-9]{0,61}[a-z0-9])?";
export const namespace = matching(new RegExp(`^${DNS_LABEL}$`), "a namespace's name, such as runtime-stock");
const dnsName = matching(
  new RegExp(`^(?!.{254})${DNS_LABEL}(\\.${DNS_LABEL})*$`),
  "a DNS name such as ssh.example.com, with no scheme or port",
);
const domain = (text: string): string => dnsName(text.toLowerCase());
export const address = matching(
  /^([a-z0-9][-a-z0-9.]*|([0-9a-f]*:){2}[0-9a-f:.]*)$/i,
  "a host name or an IP address, with no scheme or port",
);
const image = matching(/^[a-z0-9][\w.:/@-]*$/i, "an image reference, such as busybox:1.37");

export const baseUrl =
  (example: string) =>
  (text: string): string => {
    if (!/^https?:\/\/[^/]/.test(text) || !URL.canParse(text)) {
      throw new InvalidArgumentError(`Give an http or https URL, such as ${example}.`);
    }
    const url = new URL(text);
    if (url.username || url.password || url.search || url.hash) {
      throw new InvalidArgumentError("Leave out the user, password, query and fragment.");
    }
    return url.origin + url.pathname.replace(/\/+$/, "");
  };

const LOG_LEVELS = ["debug", "info", "warn", "error", "silent"];

export const logLevelFlag: Flag<string> = {
  value: "level",
  help: `${LOG_LEVELS.join(", ")}; debug logs every request`,
  parse: matching(new RegExp(`^(${LOG_LEVELS.join("|")})$`), `one of ${LOG_LEVELS.join(", ")}`),
};

const SETTING_FLAGS: FlagTable<Settings> = {
  stockNamespace: { value: "name", help: "pools in this namespace serve every namespace", parse: namespace },
  grantTimeoutSeconds: {
    value: "n",
    help: "how long a unit may hold a slot that its pod cannot use",
    parse: wholeNumber(1, 86_400),
  },
  guardWaitSeconds: {
    value: "n",
    help: "how long a handoff waits for a guard pod that policy may have refused",
    parse: wholeNumber(0, 3600),
  },
  podIds: {
    value: "fixed|assigned",
    help: 'assigned leaves user and group ids to admission, as OpenShift needs (default: "fixed")',
    parse: (text) => matching(/^(fixed|assigned)$/, "fixed or assigned")(text) as Settings["podIds"],
  },
  busyboxImage: { value: "ref", help: "runs guards, copies, and workloads that name no image", parse: image },
  accessorImage: { value: "ref", help: "a storage's file browser (dufs)", parse: image },
  sshImage: { value: "ref", help: "the SSH server sidecar", parse: image },
  frpcImage: { value: "ref", help: "the SSH tunnel sidecar", parse: image },
  sshServerAddr: {
    value: "host",
    help: "the frps that tunnels dial, unless a unit names its own",
    parse: optional(domain),
  },
  sshConnectHost: {
    value: "host",
    help: "where users reach that frps, if not at the same address",
    parse: optional(domain),
  },
  sshDomainSuffix: {
    value: "domain",
    help: "a unit's SSH host is <name>.<namespace>.<domain>",
    parse: optional(domain),
  },
};

// Without a range, Prometheus repeats an old sample for five minutes and skips those between two readings.
const usageQuery = matching(/\$window/, "PromQL that has $window, such as 'max_over_time(gpu_busy[$window])'");

const USAGE_FLAGS: FlagTable<UsageOptions> = {
  prometheusUrl: {
    value: "url",
    help: "where to read GPU usage; without it no unit is stopped as idle",
    parse: optional(baseUrl("http://prometheus-operated.monitoring:9090")),
  },
  prometheusTokenFile: { value: "path", help: "a bearer token for Prometheus", parse: String },
  prometheusCaFile: { value: "path", help: "the CA of Prometheus's certificate, as PEM", parse: String },
  usageQuery: {
    value: "promql",
    help: "each GPU's highest use within $window, in percent",
    parse: (text) => usageQuery(text || usageDefaults.usageQuery),
  },
  usageIntervalSeconds: {
    value: "n",
    help: "how often to read it; no less than the exporter's scrape interval",
    parse: wholeNumber(1, 600),
  },
  usageHistoryHours: { value: "n", help: "the longest idle.after that can be judged", parse: wholeNumber(1, 2160) },
};

const SERVER_FLAGS: FlagTable<Omit<ServerFlags, keyof Settings | keyof UsageOptions>> = {
  port: { value: "n", help: "port to listen on; 0 picks a free one", parse: wholeNumber(0, 65_535) },
  host: { value: "address", help: "address to listen on (default: every interface)", parse: optional(address) },
  logLevel: logLevelFlag,
  maxBodyMib: { value: "n", help: "a larger request gets 413", parse: wholeNumber(1, 500) },
  shutdownDelaySeconds: {
    value: "n",
    help: "after SIGTERM, how long to go on answering while /readyz fails",
    parse: wholeNumber(0, 300),
  },
};

const SERVER_DEFAULTS = {
  port: DEFAULT_PORT,
  logLevel: "info",
  maxBodyMib: DEFAULT_MAX_BODY_MIB,
  shutdownDelaySeconds: 0,
};

export const toOptions = (
  table: Record<string, Flag<unknown>>,
  defaults: Record<string, unknown>,
  envPrefix = "GPU_RUNTIME",
): Option[] =>
  Object.entries(table).map(([name, { value, help, parse }]) => {
    const words = name.split(/(?=[A-Z])/);
    return new Option(`--${words.join("-").toLowerCase()} <${value}>`, help)
      .env(`${envPrefix}_${words.join("_").toUpperCase()}`)
      .default(defaults[name])
      .argParser(parse);
  });

/** One flag and one environment variable for each setting. */
export const settingOptions = (): Option[] => toOptions(SETTING_FLAGS, { ...defaultSettings });

export const usageOptions = (): Option[] => toOptions(USAGE_FLAGS, { ...usageDefaults });

export function checkUsageFlags(command: Command, flags: UsageOptions): void {
  const refuse = (message: string): never => command.error(`error: ${message}`, { exitCode: 2 });
  if (flags.prometheusTokenFile && !flags.prometheusUrl) refuse("--prometheus-token-file needs --prometheus-url.");
  if (flags.prometheusCaFile && !flags.prometheusUrl?.startsWith("https:")) {
    refuse("--prometheus-ca-file needs a --prometheus-url that starts with https.");
  }
}

export const serverOptions = (): Option[] => toOptions(SERVER_FLAGS, SERVER_DEFAULTS);

/** Picks the settings out of a command's parsed options. */
export const settingsFrom = (flags: Settings): Settings => ({
  ...defaultSettings,
  ...Object.fromEntries(Object.entries(flags).filter(([name, value]) => name in SETTING_FLAGS && value !== "")),
});
