import { existsSync } from "node:fs";
import { findProgram, run } from "./process.ts";

/** Every Debian package that a test needs, with a program or file that shows it is there. */
const PACKAGES = {
  "busybox-static": "/usr/share/doc/busybox-static",
  chromium: "chromium",
  containerd: "containerd",
  "containernetworking-plugins": "/usr/lib/cni/bridge",
  curl: "curl",
  e2fsprogs: "mkfs.ext4",
  iproute2: "ip",
  iptables: "iptables",
  jq: "jq",
  "netcat-openbsd": "nc.openbsd",
  "openssh-client": "ssh",
  "openssh-server": "sshd",
  openssl: "openssl",
  prometheus: "promtool",
  "python3-pip": "/usr/lib/python3/dist-packages/pip",
  rsync: "rsync",
  runc: "runc",
} as const;

export type Package = keyof typeof PACKAGES;

export const ALL_PACKAGES = Object.keys(PACKAGES) as Package[];

const isInstalled = (name: Package): boolean =>
  PACKAGES[name].startsWith("/") ? existsSync(PACKAGES[name]) : findProgram(PACKAGES[name]) !== undefined;

export const isRoot = (): boolean => process.getuid?.() === 0;

/** The packages that are missing and that `installPackages` cannot bring. */
export const unobtainable = (names: Package[]): Package[] =>
  isRoot() && findProgram("apt-get") ? [] : names.filter((name) => !isInstalled(name));

export async function installPackages(names: Package[]): Promise<void> {
  const missing = names.filter((name) => !isInstalled(name));
  if (missing.length === 0) return;
  console.error(`Installing ${missing.join(", ")}`);
  const apt = ["apt-get", "-qq", "-o", "DPkg::Lock::Timeout=600"];
  const options = { env: { DEBIAN_FRONTEND: "noninteractive" }, progress: true };
  await run([...apt, "update"], options);
  await run([...apt, "install", "-y", "--no-install-recommends", ...missing], options);
}
