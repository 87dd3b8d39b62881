import { mkdirSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import type { ClusterOptions } from "../test/harness/cluster.ts";
import { freePort } from "../test/harness/host.ts";
import { script } from "../test/harness/product.ts";

const SLICE_SECONDS = 2;

export interface Profiler {
  /** For the cluster. The hooks run from source, so that functions have names, and write their profile as they stop. */
  options: ClusterOptions;
  /** Profiles Metacontroller during the work. */
  during: <Result>(label: string, work: () => Promise<Result>) => Promise<Result>;
}

export async function profiler(parent: string, trial: string): Promise<Profiler> {
  const folder = resolve(parent, trial);
  mkdirSync(folder, { recursive: true });
  const address = `127.0.0.1:${await freePort()}`;
  const [node = "", ...hooks] = script("hooks/server/main.ts");
  const options = {
    metacontrollerFlags: [`--pprof-address=${address}`],
    hooksCommand: [node, "--cpu-prof", `--cpu-prof-dir=${folder}`, ...hooks],
  };
  // A profile's length must be given at its start, so this takes slices, which `go tool pprof` adds up.
  const during: Profiler["during"] = async (label, work) => {
    let done = false;
    const result = work().finally(() => {
      done = true;
    });
    result.catch(() => {});
    for (let slice = 0; !done; slice++) {
      const response = await fetch(`http://${address}/debug/pprof/profile?seconds=${SLICE_SECONDS}`);
      writeFileSync(join(folder, `${label}-${slice}.pprof`), Buffer.from(await response.arrayBuffer()));
    }
    return result;
  };
  return { options, during };
}
