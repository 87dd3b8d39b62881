import { beforeAll, expect, it } from "vitest";
import { LABEL } from "../../hooks/kube/labels.ts";
import { aPool, aQuota, aRival, aUnit, STOCK } from "../fixtures.ts";
import { conditionOf, describeCluster } from "../harness/index.ts";
import { grants, keepWatch, placedRivals, podOf, range, readyUnits, untilCounts, untilQueued } from "./stock/scene.ts";

const zone = (name) => ({ labels: { zone: name } });
const nodes = { solo: zone("one"), left: zone("two"), right: zone("two") };
const ONE_GPU = { nodeSelector: { zone: "one" } };
const TWO_GPUS = { nodeSelector: { zone: "two" }, replicas: 2 };

describeCluster("stock: cases from the field", { nodes, settings: { grantTimeoutSeconds: 8 } }, (cluster) => {
  keepWatch(cluster);
  beforeAll(() => Promise.all(["rivals", "greedy", "modest"].map((name) => cluster.namespace(name))));

  const messageOf = async (unit, reason) => conditionOf(await cluster.untilReason("GPUUnit", unit, reason)).message;
  const placeholders = async () =>
    (await cluster.list("Pod", { labels: LABEL.pool })).map(({ metadata }) => metadata.uid).sort();
  const applyQuota = async (namespace, gpus) => {
    await cluster.apply(aQuota("gpus", { "requests.nvidia.com/gpu": gpus }, namespace));
    await cluster.untilObject("ResourceQuota", `${namespace}/gpus`, ({ status }) => status?.used);
  };

  it("a unit whose syncs are replayed with no status keeps its one slot and its pod", async () => {
    await cluster.apply(aPool("stock", TWO_GPUS), aUnit("only"));
    await cluster.untilReady("GPUUnit", "only");
    const before = [await podOf(cluster, "only"), ...(await grants(cluster))].map(({ metadata }) => metadata.uid);

    const wipe = [{ op: "remove", path: "/status" }];
    await cluster.patch("GPUUnit", "only", wipe, { subresource: "status" });
    await cluster.patch("GPUStockPool", `${STOCK}/stock`, wipe, { subresource: "status" });
    await cluster.resync();
    await cluster.untilReady("GPUUnit", "only");
    await untilCounts(cluster, "stock", { available: 1, allocated: 1 });
    const after = [await podOf(cluster, "only"), ...(await grants(cluster))].map(({ metadata }) => metadata.uid);
    expect(after).toEqual(before);
    expect(after).toHaveLength(2);
  });

  it("of five units on one slot, one runs, and four say why they wait and start in order", async () => {
    const names = ["e", "d", "c", "b", "a"];
    for (const name of names) await cluster.apply(aUnit(name));
    const release = cluster.kubelets.on({ name: "pool-" }, { hold: "start" });
    await cluster.apply(aPool("stock", ONE_GPU));
    await untilCounts(cluster, "stock", { warming: 1, waiting: 5 });
    release();

    for (const [index, name] of names.entries()) {
      await cluster.untilReady("GPUUnit", name);
      for (const later of names.slice(index + 1)) {
        expect(await messageOf(later, "StockNotReady")).toContain("a free slot of pool runtime-stock/stock");
      }
      expect(await readyUnits(cluster)).toEqual([name]);
      await cluster.delete("GPUUnit", name);
    }
    await untilCounts(cluster, "stock", { available: 1, allocated: 0 });
  });

  it("three slots on one GPU keep their placeholders, and give the scheduler's reason", async () => {
    await cluster.apply(aPool("stock", { ...ONE_GPU, replicas: 3 }));
    await untilCounts(cluster, "stock", { available: 1, warming: 2 });
    const pool = await cluster.untilReason("GPUStockPool", `${STOCK}/stock`, "Unschedulable");
    expect(conditionOf(pool).message).toContain("Insufficient nvidia.com/gpu");
    const before = await placeholders();
    await cluster.resync();
    await cluster.settle();
    expect(await placeholders()).toEqual(before);
    expect(before).toHaveLength(3);
  });

  it("a unit takes the warm slot, not the one that still pulls its image", async () => {
    cluster.kubelets.on({ name: "pool-stock-0" }, { hold: "start" });
    await cluster.apply(aPool("stock", TWO_GPUS));
    await untilCounts(cluster, "stock", { available: 1, warming: 1 });
    const [warm] = await cluster.list("Pod", { labels: `${LABEL.slot}=1` });
    await cluster.apply(aUnit("quick"));
    const { status } = await cluster.untilReady("GPUUnit", "quick");
    expect(status).toMatchObject({ source: "Stock", pool: "stock", slot: 1, nodeName: warm.spec.nodeName });
    expect((await podOf(cluster, "quick")).spec.nodeName).toBe(warm.spec.nodeName);
  });

  it("a pool and its unit share a quota of one GPU", async () => {
    await applyQuota("modest", "1");
    await cluster.apply(aPool("own", { ...ONE_GPU, namespace: "modest" }), aUnit("first", { namespace: "modest" }));
    const { status } = await cluster.untilReady("GPUUnit", "modest/first");
    expect(status.pool).toBe("own");
  });

  it("units over their quota say so, get no slot, and starve nobody", async () => {
    await applyQuota("greedy", "0");
    await cluster.apply(aPool("stock", TWO_GPUS));
    const greedy = range(5).map((index) => `over-${index}`);
    for (const name of greedy) await cluster.apply(aUnit(name, { namespace: "greedy" }));
    await untilCounts(cluster, "stock", { allocated: 0, waiting: 5 });
    await cluster.apply(aUnit("patient", { namespace: "modest" }));

    await cluster.untilReady("GPUUnit", "modest/patient");
    for (const name of greedy) {
      expect(await messageOf(`greedy/${name}`, "QuotaExceeded")).toContain("ResourceQuota gpus");
    }
  });

  it("a unit that asks for more than a slot holds nothing, and the next one runs", async () => {
    await cluster.apply(aPool("stock", ONE_GPU));
    await untilCounts(cluster, "stock", { available: 1 });
    await cluster.apply(aUnit("big", { gpu: 2 }), aUnit("small", { gpu: 1 }));
    await cluster.untilReady("GPUUnit", "small");
    expect(await messageOf("big", "NoSlotFits")).toContain(
      "spec.gpu is 2, but the slots of pool runtime-stock/stock have 1",
    );
    expect((await grants(cluster)).map(({ data }) => JSON.parse(data.grant).unit.name)).toEqual(["small"]);
  });

  it("nobody gets the GPU between a unit's old pod and its new one", async () => {
    await cluster.apply(aPool("stock", ONE_GPU), aUnit("holder", { image: "old:1" }));
    await cluster.untilReady("GPUUnit", "holder");
    const rival = aRival("rival");
    await cluster.apply(aUnit("next"), { ...rival, spec: { ...rival.spec, ...ONE_GPU } });
    await untilQueued(cluster, 1);

    const release = cluster.kubelets.on({ image: "old:1" }, { hold: "stop" });
    await cluster.apply(aUnit("holder", { image: "new:1" }));
    await cluster.untilObject("GPUUnit", "holder", (unit) => conditionOf(unit).message.includes("earlier pod"));
    release();
    await cluster.untilReady("GPUUnit", "holder");
    expect((await podOf(cluster, "holder")).spec).toMatchObject({ nodeName: "solo", containers: [{ image: "new:1" }] });
    expect(await placedRivals(cluster)).toEqual([]);
    await cluster.untilReason("GPUUnit", "next", "StockNotReady");
  });

  it.each(
    [
      [
        "is drained",
        (node) => cluster.kubectl(["drain", node, "--delete-emptydir-data"]),
        (node) => cluster.kubectl(["uncordon", node]),
      ],
      ["disappears", (node) => cluster.nodes.remove(node), (node) => cluster.nodes.add(node, nodes[node])],
    ].map(([what, lose, mend]) => ({ what, lose, mend })),
  )("a unit whose node $what says so, and moves", async ({ lose, mend }) => {
    await cluster.apply(aPool("stock", TWO_GPUS), aUnit("mover"));
    const first = (await cluster.untilReady("GPUUnit", "mover")).status.nodeName;
    await untilCounts(cluster, "stock", { available: 1, allocated: 1 });

    const said = [];
    await cluster.watch("GPUUnit", {}, (unit) => said.push(conditionOf(unit)?.message));
    await lose(first);
    const hasMoved = ({ status }) => status.phase === "Ready" && status.nodeName !== first;
    const second = (await cluster.untilObject("GPUUnit", "mover", hasMoved)).status.nodeName;
    expect(said).toContainEqual(expect.stringContaining(`gave back its slot on node ${first}`));
    expect([first, second].sort()).toEqual(["left", "right"]);
    await mend(first);
    await untilCounts(cluster, "stock", { available: 1, allocated: 1 });
  });
});
