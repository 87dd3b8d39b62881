import { expect, it, onTestFinished } from "vitest";
import { isFinished } from "../../../hooks/kube/diagnosis.ts";
import { anOnDemandUnit, aPool, aUnit } from "../../fixtures.ts";
import type { Cluster } from "../../harness/cluster.ts";
import { conditionOf } from "../../harness/index.ts";
import { guards, podOf, podsOf, untilCounts } from "../stock/scene.ts";
import { Admission, REFUSAL } from "./admission.ts";
import { applyQuota, messageOf, recordPods, uidsOf } from "./scene.ts";

const CORP_IMAGES = "object.spec.template.spec.containers.all(c, c.image.startsWith('corp/'))";
const serving = (port: number) => ({ template: { ports: [{ name: "http", port }] } });

export function refusalTests(cluster: Cluster) {
  const untilEvent = (namespace: string, words: string) =>
    cluster.until(`an event with the words "${words}"`, async () => {
      const events = await cluster.list("Event", { namespace, fields: "involvedObject.kind=GPUUnit" });
      return events.some(({ message }) => message.includes(words));
    });

  /** Its pod is slow to stop, which gives a status the time to say Suspended too early. */
  async function suspend(ref: string) {
    const release = cluster.kubelets.on({ name: "unit-" }, { hold: "stop" });
    const said = new Set();
    const watch = await cluster.watch("GPUUnit", {}, (unit) =>
      said.add(unit.status?.phase).add(conditionOf(unit)?.reason),
    );
    onTestFinished(() => watch.stop());
    await cluster.patch("GPUUnit", ref, { spec: { suspend: true } });
    await cluster.until("its pod to be told to stop", async () =>
      (await podsOf(cluster, "work")).every(({ metadata }) => metadata.deletionTimestamp),
    );
    await cluster.resync();
    expect(said).not.toContain("Suspended");

    release();
    await cluster.untilReason("GPUUnit", ref, "Suspended");
    expect((await podsOf(cluster, "work")).filter((pod) => !isFinished(pod))).toEqual([]);
    await untilCounts(cluster, "stock", { available: 1, allocated: 0 });
  }

  it("a refused edit is named, leaves the old pod and no guard, and does not keep the unit from stopping", async () => {
    const namespace = await cluster.namespace("refused-edit");
    const ref = `${namespace}/work`;
    await new Admission(cluster, namespace).allowOnly("deployments", CORP_IMAGES);
    await cluster.apply(aPool("stock"), aUnit("work", { namespace, image: "corp/app:1" }));
    await cluster.untilReady("GPUUnit", ref);
    const before = uidsOf([await podOf(cluster, "work")]);

    await cluster.apply(aUnit("work", { namespace, image: "elsewhere/app:2" }));
    expect(messageOf(await cluster.untilReason("GPUUnit", ref, "DeploymentSyncFailed"))).toMatch(/event/i);
    await untilEvent(namespace, REFUSAL);
    expect(uidsOf([await podOf(cluster, "work")])).toEqual(before);
    expect(await guards(cluster)).toEqual([]);
    await suspend(ref);
  });

  it("a unit stops even if policy now refuses every write to its Deployment", async () => {
    const namespace = await cluster.namespace("refused-stop");
    await cluster.apply(aPool("stock"), aUnit("work", { namespace, image: "elsewhere/app:1" }));
    await cluster.untilReady("GPUUnit", `${namespace}/work`);
    await new Admission(cluster, namespace).allowOnly("deployments", CORP_IMAGES);
    await suspend(`${namespace}/work`);

    await cluster.patch("GPUUnit", `${namespace}/work`, { spec: { suspend: false, image: "corp/app:1" } });
    await cluster.untilReady("GPUUnit", `${namespace}/work`);
  });

  it("names a Deployment or Service that cannot be created or updated, and forgets it once the spec is mended", async () => {
    const [noDeployment, noService, noPort] = await Promise.all(
      ["no-deployment", "no-service", "no-port"].map((name) => cluster.namespace(name)),
    );
    await new Admission(cluster, noDeployment).allowOnly("deployments", CORP_IMAGES);
    await applyQuota(cluster, noService, { services: "0" });
    await new Admission(cluster, noPort).allowOnly("services", "object.spec.ports.all(p, p.port < 9000)");
    await cluster.apply(anOnDemandUnit("web", { namespace: noPort, ...serving(8080) }));
    await cluster.untilReady("GPUUnit", `${noPort}/web`);

    const cases = [
      [noDeployment, "DeploymentSyncFailed", REFUSAL, { image: "corp/app:1" }],
      [noService, "ServiceSyncFailed", "exceeded quota", { template: null }],
      [noPort, "ServiceSyncFailed", REFUSAL, serving(8081)],
    ] as const;
    for (const [namespace] of cases) await cluster.apply(anOnDemandUnit("web", { namespace, ...serving(9090) }));
    for (const [namespace, reason, words, mend] of cases) {
      const unit = await cluster.untilReason("GPUUnit", `${namespace}/web`, reason);
      expect(messageOf(unit)).toMatch(/unit-web.*event/is);
      await untilEvent(namespace, words);
      await cluster.patch("GPUUnit", `${namespace}/web`, { spec: mend });
      await cluster.untilReady("GPUUnit", `${namespace}/web`);
    }
  });

  it("a unit whose guard is refused is edited without one", async () => {
    const namespace = await cluster.namespace("no-guard");
    await new Admission(cluster, namespace).allowOnly("pods", CORP_IMAGES.replace(".template.spec", ""));
    const pods = await recordPods(cluster, namespace);
    for (const image of ["corp/app:1", "corp/app:2"]) {
      await cluster.apply(aPool("stock"), aUnit("work", { namespace, image }));
      await cluster.untilReady("GPUUnit", `${namespace}/work`);
    }
    expect([pods("unit-").length, pods("guard-").length]).toEqual([2, 0]);
  });
}
