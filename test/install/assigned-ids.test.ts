import { expect, it } from "vitest";
import { installObjects } from "../../cli/install/render.ts";
import { anOnDemandUnit, aPool, aStorage, aUnit, clusterUsing, SEED } from "../fixtures.ts";

const OWN_ID = 1_000_680_000;
const ssh = {
  enabled: true,
  authorizedKeys: ["ssh-ed25519 AAAAC3NzaC1lZDI1NTE5AAAAIA=="],
  serverAddr: "frps.test",
  domainSuffix: "ssh.test",
};

const fixedIn = (value) => new Set(JSON.stringify(value).match(/"(runAsUser|runAsGroup|fsGroup)":\d+|"add":\[/g));

/** Every kind of pod that the hooks make: placeholders, guards, units, runs, watchers, prepares and accessors. */
function podsWith(podIds) {
  const cluster = clusterUsing({ settings: { podIds } });
  const pods = [];
  cluster.api.watch(({ object }) => object.kind === "Pod" && pods.push(object.spec));
  cluster
    .apply(aPool("pool"), aPool("warm", { specName: "warm", image: "warm:1" }))
    .apply(aStorage("data", { prepare: SEED, accessor: { enabled: true } }))
    .apply(aStorage("copy", { prepare: { fromStorageName: "data" } }))
    .apply(aUnit("notebook", { mounts: ["data"], ssh, runAsUser: OWN_ID }))
    .apply(anOnDemandUnit("run", { image: "run:1", restartPolicy: "Never" }))
    .edit("GPUUnit", "notebook", { image: "notebook:2" });
  return { cluster, pods };
}

it("leaves only the user's own id in any pod of a pool, a unit or a storage", () => {
  const { cluster, pods } = podsWith("assigned");
  expect([...fixedIn(pods)]).toEqual([`"runAsUser":${OWN_ID}`]);
  expect([cluster.unit("notebook").reason, cluster.unit("run").reason]).toEqual(["UnitReady", "Completed"]);
  expect(fixedIn(podsWith("fixed").pods).size).toBe(6);
});

it("writes nothing more once all is settled", () => {
  const { cluster } = podsWith("assigned");
  const writes = [];
  cluster.advance(60).api.watch(({ object }) => writes.push(object.kind));
  cluster.advance(600);
  expect(writes).toEqual([]);
});

it("leaves no id in the install's own pods", () => {
  const deployments = (options) => installObjects(options).filter(({ kind }) => kind === "Deployment");
  expect([fixedIn(deployments({ podIds: "assigned" })).size, fixedIn(deployments({})).size]).toEqual([0, 2]);
});
