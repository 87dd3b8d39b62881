import { setTimeout as sleep } from "node:timers/promises";
import { afterEach, beforeAll, expect, it } from "vitest";
import { describeCluster } from "../../harness/index.ts";
import { script } from "../../harness/product.ts";
import { NODES, Residents } from "./residents.ts";

const hooksCommand = script("test/cluster/faults/faulty-hooks.ts");

describeCluster("outages, with units running and more arriving", { nodes: NODES, hooksCommand }, (cluster) => {
  const residents = new Residents(cluster);
  const setFault = (name) => fetch(`${cluster.hooksUrl}/fault/${name}`, { method: "POST" });
  const hits = async () => (await fetch(`${cluster.hooksUrl}/hits`)).json();
  const untilMidHandoff = (audit) =>
    cluster.until("a slot to be granted", () => audit.writes().some((call) => call.ref.includes("gpu-grant-slot")));
  const arrivalsWithStatus = async () =>
    (await cluster.list("GPUUnit", { labels: "wave" })).filter((unit) => unit.status?.phase);

  beforeAll(() => residents.moveIn());
  afterEach(() => setFault("none"));

  it("loses nothing while the hooks are down for a minute", async () => {
    await cluster.hooks.stop();
    await residents.arrive();
    await sleep(60_000);
    expect(await arrivalsWithStatus()).toEqual([]);
    await cluster.hooks.start();
    await residents.expectRecovery();
  });

  it("carries on after Metacontroller is killed in the middle of a handoff", async () => {
    const audit = cluster.audit();
    await Promise.all([residents.arrive(), untilMidHandoff(audit).then(() => cluster.metacontroller.kill())]);
    await cluster.metacontroller.start();
    await residents.expectRecovery();
  });

  it("carries on after the API server is killed in the middle of a handoff", async () => {
    const audit = cluster.audit();
    await residents.arrive();
    await untilMidHandoff(audit);
    await cluster.plane.apiServer.restart();
    await residents.expectRecovery();
  });

  it.each([
    ["throw", "throw"],
    ["answer 500", "500"],
    ["hang", "hang"],
  ])("changes nothing while the hooks %s", async (_, fault) => {
    await setFault(fault);
    const audit = cluster.audit();
    await residents.arrive();
    const patch = { metadata: { annotations: { "test/fault": fault } } };
    await cluster.patch("GPUStorage", "data", patch);
    await cluster.patch("GPUUnit", "stocked", patch);
    await cluster.until("Metacontroller to report the failed sync of a resident", async () => {
      const events = await cluster.list("Event", { fields: "reason=SyncError,involvedObject.name=data" });
      return events.some((event) =>
        event.message.match({ throw: /HookFailed/, 500: /"children":\[\]/, hang: /Timeout|deadline/ }[fault]),
      );
    });
    expect(audit.writes().filter((call) => call.resource !== "events")).toEqual([]);
    await setFault("none");
    await residents.expectRecovery();
  });

  it("restarts nothing, and comes to rest, while two versions of the hooks answer in turn", async () => {
    await setFault("two-versions");
    await residents.arrive();
    await residents.expectRecovery();

    const audit = cluster.audit();
    const before = await hits();
    await cluster.until("both versions to have answered for every parent", async () => {
      await cluster.resync();
      return (await hits()) > before + 40;
    });
    expect(audit.writes()).toEqual([]);
  });
});
