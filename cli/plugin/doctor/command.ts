import { hasStatus } from "../../../gateway/errors.ts";
import { readJson } from "../../../gateway/kube/read.ts";
import { explain } from "../errors.ts";
import type { OutputFlags } from "../flags.ts";
import { connect } from "../kube.ts";
import { print, table } from "../output.ts";
import { serialize } from "../serialize.ts";
import { type Check, type Finding, failed, ok } from "./finding.ts";
import { checkHooks, checkSyncs } from "./hooks.ts";
import { checkDefinitions, checkInstalled } from "./install.ts";
import { checkMetacontroller } from "./metacontroller.ts";
import { checkGpuNodes, checkNodeLabels, checkRuntimeClasses, checkStorageClass } from "./nodes.ts";

const OLDEST_MINOR_VERSION = 30;
const COLOURS = { ok: "green", warning: "yellow", failed: "red" } as const;

const CHECKS: Record<string, Check> = {
  CRDs: checkDefinitions,
  Controllers: checkInstalled("CompositeController"),
  Metacontroller: checkMetacontroller,
  Hooks: checkHooks,
  Syncs: checkSyncs,
  Policies: checkInstalled("ValidatingAdmissionPolicy", "ValidatingAdmissionPolicyBinding"),
  "Priority classes": checkInstalled("PriorityClass"),
  Roles: checkInstalled("ClusterRole", "ClusterRoleBinding"),
  "GPU nodes": checkGpuNodes,
  "Node labels": checkNodeLabels,
  "Runtime class": checkRuntimeClasses,
  "Storage class": checkStorageClass,
};

export async function doctor(flags: OutputFlags): Promise<void> {
  const kube = connect(flags);
  // With no API server, one error says more than a failure of every check.
  const { gitVersion, minor } = await readJson<{ gitVersion: string; minor: string }>(kube.config, "/version");
  const version =
    Number.parseInt(minor, 10) >= OLDEST_MINOR_VERSION
      ? ok(gitVersion)
      : failed(`${gitVersion} is too old.`, `Upgrade to Kubernetes 1.${OLDEST_MINOR_VERSION} or later.`);
  const others = Object.entries(CHECKS).map(async ([check, run]) => ({
    check,
    ...(await run(kube).catch(notChecked)),
  }));
  const findings = [{ check: "Kubernetes", ...version }, ...(await Promise.all(others))];

  if (findings.some(({ result }) => result === "failed")) process.exitCode = 1;
  if (flags.output) return print(serialize(findings, flags.output));
  const rows = findings.flatMap((finding) => [
    [{ text: finding.result, colour: COLOURS[finding.result] }, finding.check, finding.detail],
    ...("fix" in finding ? [[{ text: "" }, { text: "" }, `Fix: ${finding.fix}`]] : []),
  ]);
  print(table(rows));
}

const notChecked = (error: unknown): Finding =>
  failed(
    `Not checked: ${explain(error)}`,
    hasStatus(error, 403) ? "Run this as a cluster admin." : "Mend that, and run this again.",
  );
