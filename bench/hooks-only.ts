// Times single sync requests with no cluster and no network: parsing, the hook, and writing the answer.
// Its arguments are the sizes of the pools.
import { createApp } from "../hooks/server/app.ts";
import { aNode, anOnDemandUnit, aPool, aUnit, clusterWith } from "../test/fixtures.ts";
import { markdown } from "./markdown.ts";
import { median } from "./median.ts";
import { times } from "./workload.ts";

const POOL_SIZES = process.argv.length > 2 ? process.argv.slice(2).map(Number) : [10, 100, 400];
const GPUS_A_NODE = 10;
const app = createApp();

/** The median over one second, after four more for the compiler to warm up. */
async function milliseconds(route: string, body: string): Promise<number> {
  const headers = { "content-length": String(Buffer.byteLength(body)) };
  const sample = async (seconds: number): Promise<number[]> => {
    const samples: number[] = [];
    for (const end = performance.now() + seconds * 1000; performance.now() < end || samples.length < 5; ) {
      const started = performance.now();
      const response = await app.request(`/${route}/sync`, { method: "POST", headers, body });
      const answer = await response.text();
      if (!response.ok) throw new Error(answer);
      samples.push(performance.now() - started);
    }
    return samples;
  };
  await sample(4);
  return median(await sample(1));
}

const rows = [["request", "KiB", "ms", "ms for each slot"]];

async function measure(title: string, route: string, request: object, slots?: number): Promise<void> {
  const body = JSON.stringify(request);
  const time = await milliseconds(route, body);
  rows.push([title, (body.length / 1024).toFixed(0), time.toFixed(2), slots ? (time / slots).toFixed(3) : ""]);
}

const template = { ports: [{ name: "http", port: 8080 }] };
const small = clusterWith(aPool("pool"), aUnit("stock", { template }), anOnDemandUnit("demand", { template }));
await measure("a unit on demand", "unit", small.request("GPUUnit", "demand"));
await measure("a unit from stock", "unit", small.request("GPUUnit", "stock"));

for (const slots of POOL_SIZES) {
  const nodes = times(Math.ceil(slots / GPUS_A_NODE), (index) => aNode(`node-${index}`, { gpus: GPUS_A_NODE }));
  const cluster = clusterWith(...nodes, aPool("pool", { replicas: slots }));
  const expectCount = (count: "available" | "waiting"): void => {
    if (cluster.pool("pool")[count] !== slots) throw new Error(`The pool does not have ${slots} ${count}.`);
  };
  expectCount("available");
  await measure(`a pool of ${slots}, all free`, "pool", cluster.request("GPUStockPool", "pool"), slots);
  cluster.apply(...times(2 * slots, (index) => aUnit(`unit-${index}`)));
  expectCount("waiting");
  await measure(
    `a pool of ${slots}, all taken, as many waiting`,
    "pool",
    cluster.request("GPUStockPool", "pool"),
    slots,
  );
}

console.log(markdown(rows));
