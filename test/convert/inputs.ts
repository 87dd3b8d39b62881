import { expect } from "vitest";
import { convert } from "../../cli/convert/convert.ts";
import { formatDocuments } from "../../cli/convert/run.ts";
import { formatProblem } from "../../cli/manifests/problem.ts";
import { yamlOf } from "../../cli/manifests/write.ts";
import { problemsIn, read } from "../api/verdicts.ts";

export const gpu = (limits = {}, requests = undefined) => ({
  resources: { limits: { "nvidia.com/gpu": 1, ...limits }, requests },
});

export const podOf = (container = {}, pod = {}, others = []) => ({
  containers: [{ name: "server", image: "server:1", ...gpu(), ...container }, ...others],
  ...pod,
});

export const workload = (kind: string, podSpec = podOf(), spec = {}, name = "llm") => ({
  apiVersion: kind === "Job" ? "batch/v1" : "apps/v1",
  kind,
  metadata: { name },
  spec: {
    selector: { matchLabels: { app: "llm" } },
    template: { metadata: { labels: { app: "llm" } }, spec: podSpec },
    ...spec,
  },
});

export const deployment = (container = {}, pod = {}, others = []) =>
  workload("Deployment", podOf(container, pod, others));

export const core = (kind: string, name: string, spec: object) => ({
  apiVersion: "v1",
  kind,
  metadata: { name },
  spec,
});

export const claimSpec = { accessModes: ["ReadWriteOnce"], resources: { requests: { storage: "10Gi" } } };

export const pvc = (spec = {}, name = "data") => core("PersistentVolumeClaim", name, { ...claimSpec, ...spec });

/** Converts objects, or YAML. Unless there are errors, what is printed must validate. */
export function converted(input: object[] | string, specName?: string) {
  const { manifests, problems } = read(typeof input === "string" ? input : input.map(yamlOf).join("---\n"));
  const conversion = convert(manifests, specName);
  const remarks = [...problems, ...conversion.remarks];
  const said = (wanted: string) => remarks.filter(({ severity }) => severity === wanted);
  const text = formatDocuments(conversion);
  if (said("error").length === 0) expect(problemsIn(text)).toEqual([]);
  const objects = read(text).manifests.map(({ object }) => object);
  return {
    text,
    objects,
    kinds: objects.map(({ kind }) => kind),
    spec: objects.find(({ kind }) => kind === "GPUUnit")?.spec,
    /** The fields that are warned of, without the way to the pod. */
    warned: said("warning")
      .map(({ field }) => field.replace("spec.template.spec.", ""))
      .sort(),
    warnings: said("warning").map(formatProblem).join("\n"),
    errors: said("error").map(formatProblem),
    notes: said("note").map(formatProblem).join("\n"),
  };
}
