import type { Kube } from "../kube.ts";

export type Finding = { result: "ok"; detail: string } | { result: "warning" | "failed"; detail: string; fix: string };

export type Check = (kube: Kube) => Promise<Finding>;

export const ok = (detail: string): Finding => ({ result: "ok", detail });
export const warning = (detail: string, fix: string): Finding => ({ result: "warning", detail, fix });
export const failed = (detail: string, fix: string): Finding => ({ result: "failed", detail, fix });

export const REINSTALL = "Run `gpu-runtime install | kubectl apply -f -`, with the flags that you installed with.";
