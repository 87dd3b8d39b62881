import { afterAll, expect, it } from "vitest";
import { aPool, aUnit } from "../../fixtures.ts";
import { gpuCommand, type Laptop, NAMESPACE } from "./laptop.ts";

export function stockTests(laptop: Laptop) {
  const { cluster } = laptop;
  const ls = async () => (await laptop.gpu("ls")).replace(/ +/g, " ");

  afterAll(async () => {
    await cluster.kubectl(["delete", "gpuunits", "--all", "--all-namespaces", "--cascade=foreground"]);
    await cluster.delete("GPUStockPool", "runtime-stock/scarce");
    await cluster.delete("GPUStockPool", `${NAMESPACE}/own`);
  });

  it("shows what is on offer", async () => {
    await expect
      .poll(ls)
      .toBe(
        "SPEC GPU MEMORY CPU FREE WAITING\ng1.1 1 x A100-SXM4-80GB 16Gi 4 3/3 0\n\nNo units in namespace research.\n",
      );
  });

  it("shows the place in a queue behind another tenant, and leaves the unit there on Ctrl-C", async () => {
    await cluster.apply(
      aPool("scarce", { specName: "scarce", template: { envs: [{ name: "TOKEN", value: "private" }] } }),
    );
    await cluster.apply(aUnit("their-first", { specName: "scarce" }));
    await cluster.untilReady("GPUUnit", "their-first");
    await cluster.apply(aUnit("their-second", { specName: "scarce" }));
    await cluster.untilObject("GPUStockPool", "runtime-stock/scarce", ({ status }) => status.waiting === 1);

    const run = laptop.start(gpuCommand("run patient --spec scarce"));
    await run.untilPrinted(/Place in the queue: 2 of 2\./);
    await cluster.delete("GPUUnit", "their-first");
    await run.untilPrinted(/Place in the queue: 1 of 1\./);
    run.child.kill("SIGINT");
    expect(await run.exitCode).toBe(130);
    expect(run.output).toMatch(/Stopped waiting\. Unit patient stays.*kubectl gpu delete patient/s);
    expect(await ls()).toMatch(
      /^scarce 1 x nvidia.com\/gpu 16Gi - 0\/1 1$.*^patient scarce Pending \(StockNotReady\) 1 of 1 - /ms,
    );
    expect(await laptop.gpu("describe patient")).toMatch(/^Queue +1 of 1$/m);
  });

  it("shows a tenant nothing of a pool's template, nor of other tenants, and lets them change no summary", async () => {
    const everything = await laptop.gpu("ls -o json");
    expect(JSON.parse(everything).items.map(({ kind, metadata }) => `${kind} ${metadata.name}`)).toEqual([
      "GPUStockSummary a100",
      "GPUStockSummary scarce",
      "GPUUnit patient",
    ]);
    expect(everything + (await laptop.run(["kubectl", "get", "gpustocksummaries", "-A", "-o=json"]))).not.toMatch(
      /private|their-|runtime-instance/,
    );
    for (const words of ["get gpustockpools", "get configmaps", "delete gpustocksummary a100"]) {
      expect((await laptop.attempt(["kubectl", "-n=runtime-stock", ...words.split(" ")])).stderr).toContain(
        "Forbidden",
      );
    }
  });

  it("shows a namespace's own pool in place of a shared one, with its queue", async () => {
    await cluster.apply(aPool("own", { namespace: NAMESPACE, replicas: 0, memory: "1Gi" }));
    await cluster.untilReason("GPUStockPool", `${NAMESPACE}/own`, "ScaledToZero");
    for (const name of ["z-first", "a-second"]) {
      await laptop.gpu(`run ${name} --spec g1.1 --no-wait`);
      await cluster.untilReason("GPUUnit", `${NAMESPACE}/${name}`, "StockNotReady");
    }
    await expect
      .poll(ls)
      .toMatch(/^g1.1 1 x nvidia.com\/gpu 1Gi - 0\/0 2$.*^a-second [^\n]* 2 of 2 .*^z-first [^\n]* 1 of 2 /ms);
    expect(await cluster.list("GPUStockSummary", { namespace: NAMESPACE })).toEqual([]);
  });

  it("gives up after --timeout, and leaves the unit", async () => {
    const outcome = await laptop.tryGpu("run hasty --spec scarce --timeout 1s");
    expect(outcome).toMatchObject({
      code: 1,
      stderr: expect.stringContaining("Stopped waiting after 1s. Unit hasty stays"),
    });
    expect(await cluster.get("GPUUnit", `${NAMESPACE}/hasty`)).toBeDefined();
  });

  it("completes commands, flags, specs and units' names through kubectl", async () => {
    const complete = async (...words: string[]) =>
      (await laptop.run(["kubectl", "__complete", "gpu", ...words])).replace(/\t.*/g, "").trim().split("\n");
    expect(await complete("ss")).toEqual(["ssh", "ssh-config", ":4"]);
    expect(await complete("run", "x", "--ke")).toEqual(["--keep-entrypoint", ":4"]);
    expect(await complete("run", "x", "--spec", "")).toEqual(["g1.1", "scarce", ":4"]);
    expect(await complete("ssh", "pa")).toEqual(["patient", ":4"]);
    expect(await complete("delete", "hasty", "z-first", "")).toEqual(["a-second", "patient", ":4"]);
    expect(await complete("ssh", "-n", "runtime-instance", "")).toEqual([":4"]);
    expect(await complete("ssh", "--kubeconfig", cluster.kubeconfig, "-n", "runtime-instance", "")).toEqual([
      "their-second",
      ":4",
    ]);
  });
}
