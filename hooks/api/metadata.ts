import { z } from "zod";
import { compact } from "./canonical.ts";
import { celMatches, type Rule, withRules } from "./rules.ts";
import { LABEL_KEY, labelValue } from "./scalars.ts";

const MAX_KEYS = 64;
const KEY = new RegExp(`^${LABEL_KEY}$`);

/** A map whose keys have the form of a label's name. */
export const labelMap = (value: z.ZodString) =>
  withRules(
    z
      .record(z.string(), value)
      .refine((labels) => Object.keys(labels).length <= MAX_KEYS, `may have at most ${MAX_KEYS} keys`)
      .meta({ maxProperties: MAX_KEYS }),
    {
      rule: `self.all(key, size(key) <= 253 && ${celMatches("key", KEY)})`,
      holds: (self) => Object.keys(self).every((key) => key.length <= 253 && KEY.test(key)),
      message: "every key must be a label's name, such as disktype or topology.kubernetes.io/zone",
    },
  );

const noKeyLike = (pattern: RegExp, message: string): Rule<Record<string, string>> => ({
  rule: `!self.exists(key, ${celMatches("key", pattern)})`,
  holds: (self) => !Object.keys(self).some((key) => pattern.test(key)),
  message,
});

const CONTROLLERS = "(runtime\\.lokiwager\\.io|metacontroller\\.k8s\\.io|batch\\.kubernetes\\.io)/.*";

const labels = withRules(
  labelMap(labelValue),
  noKeyLike(
    new RegExp(`^(${CONTROLLERS}|gpu-(to|unit|pool|vol-.*)|controller-uid|pod-template-hash|job-name)$`),
    "controllers rely on the labels runtime.lokiwager.io/*, metacontroller.k8s.io/*, batch.kubernetes.io/*, gpu-to, " +
      "gpu-unit, gpu-pool, gpu-vol-*, controller-uid, pod-template-hash and job-name; use a key of your own",
  ),
);

const DEVICES =
  "(.*\\.)?(cdi\\.k8s\\.io|devices\\.gke\\.io|nri\\.io|noderesource\\.dev)/|io\\.(kubernetes\\.cri|katacontainers)";
const CONFINEMENT =
  "(container\\.)?(apparmor|seccomp)\\.security\\.(alpha|beta)\\.kubernetes\\.io/|kubernetes\\.io/config\\.";

const annotations = withRules(
  labelMap(z.string().max(4096)),
  noKeyLike(
    new RegExp(`^(${CONTROLLERS}|(controller|scheduler\\.alpha)\\.kubernetes\\.io/(pod-deletion-cost|tolerations))$`),
    "controllers rely on the annotations runtime.lokiwager.io/*, metacontroller.k8s.io/*, batch.kubernetes.io/*, " +
      "controller.kubernetes.io/pod-deletion-cost and scheduler.alpha.kubernetes.io/tolerations; use a key of your own",
  ),
  noKeyLike(
    new RegExp(`^(${DEVICES}|${CONFINEMENT})`),
    "cannot hand out devices or change confinement (CDI, NRI, devices.gke.io, the container runtime, AppArmor, seccomp, " +
      "kubernetes.io/config.*); remove that annotation, and ask for GPUs with spec.gpu",
  ),
);

/** What users may put on an object that is made for them. */
export const ownMetadata = compact(
  z.strictObject({
    labels: labels.optional().describe("Labels of your own."),
    annotations: annotations.optional().describe("Annotations of your own."),
  }),
);
