import { beforeAll, expect, it } from "vitest";
import { claimConfigMap, readClaims } from "../../../hooks/grants/claim.ts";
import { address, configMapOf } from "../../../hooks/grants/config-map.ts";
import { grantConfigMap, readSlotGrants, withId } from "../../../hooks/grants/grant.ts";
import { offerName } from "../../../hooks/grants/offer.ts";
import { LABEL, ROUTE } from "../../../hooks/kube/labels.ts";
import { UNIT_PRIORITY_CLASS } from "../../../hooks/kube/names.ts";
import { aUnit } from "../../fixtures.ts";
import type { Json } from "../../harness/connection.ts";
import { conditionOf, refOf } from "../../harness/index.ts";
import type { Tenants } from "./tenants.ts";

const REFUSED = /ValidatingAdmissionPolicy 'gpu-runtime-mail'/;

// The garbage collector cannot look up an owner of an unknown version, so the forgery stays.
const sentBy = (kind: string, { name, uid }: Json, configMap: Json) => ({
  ...configMap,
  metadata: {
    ...configMap.metadata,
    namespace: "bob",
    ownerReferences: [{ apiVersion: "runtime.lokiwager.io/v0", kind, name, uid, controller: true }],
  },
});

/** Alice's `work` holds the only slot, her `next` waits for it, and Bob's `greedy` waits behind that. */
export function forgeryTests(tenants: Tenants) {
  const { cluster } = tenants;
  let forgeries: Json[];
  let before: Json;

  const standing = async () => ({
    pod: (await tenants.partOf("Pod")).metadata.uid,
    grants: (
      await cluster.list("ConfigMap", { namespace: "runtime-stock", labels: { [LABEL.contents]: "grant" } })
    ).map(({ metadata }) => metadata.uid),
    next: conditionOf(await cluster.get("GPUUnit", "alice/next")).reason,
    greedy: conditionOf(await cluster.get("GPUUnit", "bob/greedy")).reason,
    bobsPods: (await cluster.list("Pod", { namespace: "bob" })).map(refOf),
  });

  beforeAll(async () => {
    for (const [namespace, name] of [
      ["alice", "next"],
      ["bob", "greedy"],
    ] as const) {
      await tenants[namespace].create(aUnit(name, { namespace }));
      await cluster.untilReason("GPUUnit", `${namespace}/${name}`, "StockNotReady");
    }
    await cluster.settle();
    before = await standing();
    forgeries = await forge();
  });

  /** What Bob could write in his namespace if he knew everything. */
  async function forge() {
    const configMaps = await cluster.list("ConfigMap", { labels: LABEL.contents });
    const [{ body: grant, owner: pool }] = readSlotGrants(configMaps) as Json;
    const [work, next, greedy] = ["work", "next", "greedy"].map(
      (name): Json => readClaims(configMaps).find(({ unit }) => unit.name === name),
    );
    const { id, ...terms } = grant;
    const stolen = withId({ ...terms, unit: greedy.unit });
    const lure = withId({ ...terms, unit: next.unit, pool: { namespace: "bob", name: "lure" } });
    const thief = { namespace: "bob", name: "thief", uid: "thief" };
    const toEveryone = { [ROUTE.to]: address.everyone };
    return [
      // To take the slot: the pool's grant, made out to him; and a claim that says he holds it.
      sentBy("GPUStockPool", pool, grantConfigMap(stolen)),
      sentBy(
        "GPUUnit",
        thief,
        claimConfigMap("thief", { ...work, allocation: { epoch: 0, volumes: [], slot: grant } }),
      ),
      // To free it: a later claim of its holder's, which holds nothing.
      sentBy("GPUUnit", work.unit, {
        ...claimConfigMap("work", { allocation: { epoch: 99, volumes: [] }, asks: { storages: [] }, claimEpoch: 0 }),
        metadata: claimConfigMap("work", work).metadata,
      }),
      // To block the next in line: an offer and a grant that lead nowhere, and a claim that is no JSON.
      sentBy("GPUStockPool", { name: "lure", uid: "lure" }, grantConfigMap(lure)),
      sentBy(
        "GPUStockPool",
        { name: "lure", uid: "lure" },
        configMapOf(
          "offer",
          offerName("g1.1"),
          { [ROUTE.to]: address.namespace("alice") },
          { specName: "g1.1", shape: grant.shape },
        ),
      ),
      sentBy("GPUUnit", thief, {
        ...configMapOf("claim", "gpu-claim-noise", { ...toEveryone, [ROUTE.pool]: address.pool(pool) }, {}),
        data: { claim: "{" },
      }),
    ];
  }

  it("is refused, as is a reserved name or label alone", async () => {
    const bare = [
      ...["offer", "claim", "grant"].map((kind) => ({ name: `gpu-${kind}-squatter` })),
      { generateName: "gpu-claim-" },
      { name: "labelled", labels: { [LABEL.contents]: "claim" } },
      { name: "routed", labels: { [ROUTE.to]: address.everyone } },
    ].map((metadata) => ({ kind: "ConfigMap", metadata: { namespace: "bob", ...metadata } }));
    for (const forgery of [...forgeries, ...bare]) await expect(tenants.bob.create(forgery)).rejects.toThrow(REFUSED);
  });

  it("cannot be made by changing or deleting a real grant or claim", async () => {
    const ref = "bob/gpu-claim-greedy";
    await expect(tenants.bob.patch("ConfigMap", ref, { data: { claim: "{}" } })).rejects.toThrow(REFUSED);
    await expect(tenants.bob.patch("ConfigMap", ref, { metadata: { labels: null } })).rejects.toThrow(REFUSED);
    await expect(tenants.bob.delete("ConfigMap", ref)).rejects.toThrow(REFUSED);
    expect(await standing()).toEqual(before);
  });

  it("takes, frees and blocks nobody's slot even without the policy", async () => {
    await cluster.delete("ValidatingAdmissionPolicyBinding", "gpu-runtime-mail");
    for (const forgery of forgeries) await cluster.until("the policy to go", () => tenants.bob.create(forgery));
    await cluster.resync();
    await cluster.settle();
    expect(await standing()).toEqual(before);

    await tenants.alice.delete("GPUUnit", "alice/work");
    expect((await cluster.untilReady("GPUUnit", "alice/next")).status.pool).toContain("shared");
    expect(await cluster.list("Pod", { namespace: "bob" })).toEqual([]);
    for (const forgery of forgeries) expect(await cluster.get("ConfigMap", refOf(forgery))).toBeDefined();
  });

  it("needs the policy for one thing: without it, a tenant can pose as a pool of their own namespace", async () => {
    const configMaps = await cluster.list("ConfigMap", { namespace: "runtime-stock" });
    const [{ body: real }] = readSlotGrants(configMaps) as Json;
    const holder = await tenants.partOf("Pod", "next");
    const pool = { namespace: "bob", name: "own", uid: "own" };
    const to = { [ROUTE.to]: address.namespace("bob") };
    const offer = configMapOf("offer", offerName("own"), to, { specName: "own", shape: real.shape });
    await tenants.bob.create(sentBy("GPUStockPool", pool, offer));
    const { metadata } = await tenants.bob.create(aUnit("poser", { namespace: "bob", specName: "own" }));
    await cluster.untilReason("GPUUnit", "bob/poser", "StockNotReady");
    const unit = { namespace: "bob", name: "poser", uid: metadata.uid };
    const grant = { ...real, id: "forged", pool, unit, epochs: { epoch: 0, claimEpoch: 0 } };
    await tenants.bob.create(sentBy("GPUStockPool", pool, grantConfigMap(grant)));

    await cluster.untilReady("GPUUnit", "bob/poser");
    expect((await tenants.partOf("Pod", "poser", "bob")).spec.priorityClassName).toBe(UNIT_PRIORITY_CLASS);
    expect((await tenants.partOf("Pod", "next")).metadata.uid).toBe(holder.metadata.uid);
  });
}
