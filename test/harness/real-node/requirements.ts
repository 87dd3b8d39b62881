import { join } from "node:path";
import { cached } from "../cache.ts";
import { findProgram, run } from "../process.ts";
import { isRoot, type Package, unobtainable } from "../tools.ts";

export const NODE_PACKAGES: Package[] = [
  "busybox-static",
  "containerd",
  "containernetworking-plugins",
  "e2fsprogs",
  "iproute2",
  "iptables",
  "runc",
];

export function whyNoRealNode(): string | undefined {
  if (process.platform !== "linux" || !isRoot()) return "the real node needs root on Linux";
  const missing = [...unobtainable(NODE_PACKAGES), ...(findProgram("cargo") ? [] : ["cargo"])];
  return missing.length > 0 ? `the real node needs ${missing.join(", ")}` : undefined;
}

/** The path of dufs, built from its crate without TLS or optimisation, which tests do not miss. */
export async function dufsBinary(version: string): Promise<string> {
  const folder = await cached(`dufs-${version}`, (root) => {
    console.error(`Building dufs ${version}. This happens once, and takes a few minutes.`);
    const command = ["cargo", "install", "dufs", "--version", version, "--locked", "--no-default-features"];
    const env = { CARGO_PROFILE_RELEASE_LTO: "false", CARGO_PROFILE_RELEASE_OPT_LEVEL: "0" };
    return run([...command, "--root", root], { env, progress: true });
  });
  return join(folder, "bin/dufs");
}
