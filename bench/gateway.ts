// How much the gateway's memory grows while it passes a 1 GiB file from real dufs to curl. Run `npm run build` first.
import { readFileSync, truncateSync, writeFileSync } from "node:fs";
import { packagePath } from "../cli/package-path.ts";
import { browsableStorage, gatewayDaemon } from "../test/gateway/real.ts";
import { Cluster } from "../test/harness/cluster.ts";
import type { Daemon } from "../test/harness/process.ts";
import { median } from "./median.ts";

const FILE_BYTES = 2 ** 30;
const LIMIT_MIB = 50;
const RUNS = 3;
const FILES = "http://127.0.0.1:8090/storage/runtime-instance/big";

const READERS = { "full speed": [], "50 MB/s": ["--limit-rate", "50M"] };

const mebibytes = ({ pid }: Daemon, field: "VmRSS" | "VmHWM"): number =>
  Number(new RegExp(`${field}:\\s*(\\d+)`).exec(readFileSync(`/proc/${pid}/status`, "utf8"))?.[1]) / 1024;

async function download(cluster: Cluster, file: string, flags: string[] = []): Promise<[number, number]> {
  const format = "%{size_download} %{time_total}";
  const printed = await cluster.realNode.run([
    "curl",
    "-fsS",
    "-o",
    "/dev/null",
    "-w",
    format,
    ...flags,
    `${FILES}/${file}`,
  ]);
  return printed.split(" ").map(Number) as [number, number];
}

/** A new process each time, warmed by one small file, so that no run inherits another's heap. */
async function measure(
  cluster: Cluster,
  route: string,
  flags: string[],
): Promise<Record<"before" | "rise" | "seconds", number>> {
  const command = [process.execPath, packagePath("dist/cli/main.js"), "gateway", `--accessor-route=${route}`];
  const gateway: Daemon = gatewayDaemon(cluster, "gateway", command);
  await gateway.start();
  await download(cluster, "small");
  // Sets the kernel's record of the peak back to the present size.
  writeFileSync(`/proc/${gateway.pid}/clear_refs`, "5");
  const before = mebibytes(gateway, "VmRSS");
  const [bytes, seconds] = await download(cluster, "big", flags);
  if (bytes !== FILE_BYTES) throw new Error(`Only ${bytes} bytes came.`);
  const rise = mebibytes(gateway, "VmHWM") - before;
  await gateway.stop();
  return { before, rise, seconds };
}

const cluster = await new Cluster({ realNode: true }).start();
try {
  await browsableStorage(cluster, "runtime-instance/big", "echo small > small; touch big");
  truncateSync(`${await cluster.realNode.volumePath("big")}/big`, FILE_BYTES);

  console.log(`| route | reader | MiB before | rise in MiB, each of ${RUNS} runs | seconds |\n|---|---|---|---|---|`);
  for (const route of ["service", "port-forward"]) {
    for (const [reader, flags] of Object.entries(READERS)) {
      const runs = [];
      for (let run = 0; run < RUNS; run++) runs.push(await measure(cluster, route, flags));
      const before = median(runs.map((run) => run.before)).toFixed(0);
      const seconds = median(runs.map((run) => run.seconds)).toFixed(1);
      console.log(
        `| ${route} | ${reader} | ${before} | ${runs.map((run) => run.rise.toFixed(0)).join(", ")} | ${seconds} |`,
      );
      if (runs.some((run) => run.rise >= LIMIT_MIB)) process.exitCode = 1;
    }
  }
  if (process.exitCode) console.error(`The gateway's memory rose by ${LIMIT_MIB} MiB or more.`);
} finally {
  await cluster.stop();
}
