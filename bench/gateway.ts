// How much the gateway's memory grows while it passes a 1 GiB file from real dufs to curl. It runs the build in dist/.
import { readFileSync, truncateSync, writeFileSync } from "node:fs";
import { packagePath } from "../cli/package-path.ts";
import { browsableStorage, gatewayDaemon } from "../test/gateway/real.ts";
import { Cluster } from "../test/harness/cluster.ts";
import type { Json } from "../test/harness/connection.ts";
import { shipped } from "../test/harness/metacontroller.ts";
import type { Daemon } from "../test/harness/process.ts";
import { markdown } from "./markdown.ts";

const FILE_BYTES = 2 ** 30;
const LIMIT_MIB = 50;
const RUNS = 3;
const DOWNLOADS = 3;
const FILES = "http://127.0.0.1:8090/storage/runtime-instance/big";

const [container] = shipped("components/gateway/deployment.yaml")[0].spec.template.spec.containers;
const nodeOptions: string = container.env.find(({ name }: Json) => name === "NODE_OPTIONS").value;

// The reader stalls first, which shows a proxy that reads ahead, and then takes all that it can get.
const STALL_SECONDS = 5;
const DOWNLOAD = `curl -fsS ${FILES}/big | { sleep ${STALL_SECONDS}; wc -c; }`;

const mebibytes = ({ pid }: Daemon, field: "VmRSS" | "VmHWM"): number =>
  Number(new RegExp(`${field}:\\s*(\\d+)`).exec(readFileSync(`/proc/${pid}/status`, "utf8"))?.[1]) / 1024;

/** `rise` is the peak during the first download, and `laterRise` during all of them. */
type Run = Record<"before" | "rise" | "laterRise" | "seconds", number>;

async function download({ realNode }: Cluster): Promise<void> {
  const bytes = Number(await realNode.run(["sh", "-c", DOWNLOAD]));
  if (bytes !== FILE_BYTES) throw new Error(`Only ${bytes} bytes came.`);
}

/** A new process each time, warmed by one small file, so that no run inherits another's heap. */
async function measure(cluster: Cluster, route: string): Promise<Run> {
  const command = [
    process.execPath,
    nodeOptions,
    packagePath("dist/cli/main.js"),
    "gateway",
    `--accessor-route=${route}`,
  ];
  const gateway = gatewayDaemon(cluster, "gateway", command);
  await gateway.start();
  await cluster.realNode.run(["curl", "-fsS", `${FILES}/small`]);
  // Sets the kernel's record of the peak back to the present size.
  writeFileSync(`/proc/${gateway.pid}/clear_refs`, "5");
  const before = mebibytes(gateway, "VmRSS");
  const started = performance.now();
  await download(cluster);
  const seconds = (performance.now() - started) / 1000 - STALL_SECONDS;
  const rise = mebibytes(gateway, "VmHWM") - before;
  for (let done = 1; done < DOWNLOADS; done++) await download(cluster);
  const laterRise = mebibytes(gateway, "VmHWM") - before;
  await gateway.stop();
  return { before, rise, laterRise, seconds };
}

const cluster = await new Cluster({ realNode: true }).start();
try {
  await browsableStorage(cluster, "runtime-instance/big", "echo small > small; touch big");
  truncateSync(`${await cluster.realNode.volumePath("big")}/big`, FILE_BYTES);

  const rows = [["route", "MiB before", "peak rise after 1 GiB", `after ${DOWNLOADS} GiB`, "seconds a GiB"]];
  for (const route of ["service", "port-forward"]) {
    const runs: Run[] = [];
    for (let run = 0; run < RUNS; run++) runs.push(await measure(cluster, route));
    const figures = (["before", "rise", "laterRise", "seconds"] as const).map((key) =>
      runs.map((run) => run[key].toFixed(0)).join(", "),
    );
    rows.push([route, ...figures]);
    if (runs.some(({ laterRise }) => laterRise >= LIMIT_MIB)) process.exitCode = 1;
  }
  console.log(markdown(rows));
  if (process.exitCode) console.error(`The gateway's memory rose by ${LIMIT_MIB} MiB or more.`);
} finally {
  await cluster.stop();
}
