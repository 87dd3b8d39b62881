import type { Option } from "commander";
import { z } from "zod";
import { settingOptions, usageOptions } from "../../hooks/server/flags.ts";

export const CHART_FOLDER = "charts/gpu-runtime";

// Helm's patterns are Go's, which cannot look ahead.
const LABEL = "[a-z0-9]([-a-z0-9]{0,61}[a-z0-9])?";
const matching = (pattern: string): z.ZodString => z.string().regex(new RegExp(`^${pattern}$`));
const IMAGE = "[a-zA-Z0-9][\\w.:/@-]*";
const URL = "https?://[^/@?#\\s]+(/[^?#\\s]*)?";
const namespace = matching(LABEL);
const domain = matching(`(${LABEL}(\\.${LABEL})*)?`).max(253);
const optionalImage = matching(`(${IMAGE})?`);
const strings = z.record(z.string(), z.string());

const placeholderOf = ({ flags }: Option): string => /<(.*)>/.exec(flags)?.[1] ?? "";

/** A flag states its range only when it refuses a value. */
function rangeOf(option: Option): z.ZodType {
  try {
    option.parseArg?.("-1", undefined);
  } catch (error) {
    const [, min, max] = /from (\d+) to (\d+)/.exec(String(error)) ?? [];
    if (min && max) return z.int().min(Number(min)).max(Number(max));
  }
  throw new Error(`${option.long} does not say which numbers it takes.`);
}

const TEXTS: Record<string, z.ZodType> = {
  name: namespace,
  ref: matching(IMAGE),
  host: domain,
  domain,
  url: matching(`(${URL})?`),
  // Where the component `prometheus` mounts its Secret.
  path: matching("(/etc/prometheus/.+)?"),
  promql: z.string().regex(/^$|\$window/),
};

function settingSchema(option: Option): z.ZodType {
  const placeholder = placeholderOf(option);
  if (placeholder === "n") return rangeOf(option);
  if (placeholder.includes("|")) return z.enum(placeholder.split("|"));
  const schema = TEXTS[placeholder];
  if (!schema) throw new Error(`Add <${placeholder}>, the value of ${option.long}, to scripts/generate/chart.ts.`);
  return schema;
}

const bySetting = <Value>(describe: (option: Option) => Value): Record<string, Value> =>
  Object.fromEntries([...settingOptions(), ...usageOptions()].map((each) => [each.attributeName(), describe(each)]));

/** What the templates know of each setting: its variable and, for an image, the default to look for in a mirror. */
export const chartSettings = (): object =>
  bySetting((option) => ({
    variable: option.envVar,
    ...(placeholderOf(option) === "ref" && { image: option.defaultValue }),
  }));

const some = (fields: Record<string, z.ZodType>): z.ZodType => z.strictObject(fields).partial();

const quantities = z.record(
  z.string(),
  z.union([z.number().min(0), matching("[0-9]+(\\.[0-9]+)?(m|k|[MGTPE]|[KMGTPE]i)?")]),
);
const affinityPart = z.looseObject({});

const workload = {
  image: optionalImage,
  resources: some({ requests: quantities, limits: quantities }),
  nodeSelector: strings,
  tolerations: z.array(
    some({
      key: z.string(),
      operator: z.enum(["Exists", "Equal"]),
      value: z.string(),
      effect: z.enum(["NoSchedule", "PreferNoSchedule", "NoExecute"]),
      tolerationSeconds: z.int(),
    }),
  ),
  affinity: some({ nodeAffinity: affinityPart, podAffinity: affinityPart, podAntiAffinity: affinityPart }),
  priorityClassName: z.string(),
  podAnnotations: strings,
};
const enabled = z.boolean();
const replicas = z.int().min(1).max(100);

export const valuesSchema = (): object =>
  z.toJSONSchema(
    some({
      settings: some(bySetting((option) => settingSchema(option).describe(option.description))),
      imageRegistry: matching("([a-z0-9][-a-z0-9.]*(:[0-9]+)?(/[a-z0-9._-]+)*/?)?"),
      imagePullSecrets: z.array(z.strictObject({ name: z.string() })),
      hooks: some({ nodeImage: optionalImage, url: matching(`(${URL})?`), replicas, ...workload }),
      metacontroller: some({ enabled, namespace, podLabels: strings, ...workload }),
      gateway: some({
        enabled,
        env: z.record(z.string(), z.union([z.string(), z.number()])),
        replicas,
        ...workload,
      }),
      monitoring: some({ enabled, prometheusNamespace: namespace, labels: strings, ...workload }),
      frps: some({
        enabled,
        service: some({ type: z.enum(["LoadBalancer", "NodePort", "ClusterIP"]), annotations: strings }),
        ...workload,
      }),
      reservedNodes: some({ enabled }),
      // Helm adds these: the first under a parent chart, the second for the subchart.
      global: z.looseObject({}),
      "metacontroller-crds": z.looseObject({}),
    }),
    { target: "draft-7" },
  );
