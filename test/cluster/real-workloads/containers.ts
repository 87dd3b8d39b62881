import { expect, it } from "vitest";
import { anOnDemandUnit } from "../../fixtures.ts";
import type { Cluster } from "../../harness/cluster.ts";
import { conditionOf } from "../../harness/index.ts";
import { podsOf } from "../stock/scene.ts";
import { logsOf, PYTHON_IMAGE, thenWait } from "./scene.ts";

const aPythonUnit = (name: string, fields = {}) =>
  anOnDemandUnit(name, { gpu: 0, memory: "64Mi", image: PYTHON_IMAGE.name, ...fields });

export function containerTests(cluster: Cluster) {
  const outputOf = (unit: string, container?: string) =>
    cluster.until(`the output of ${unit}`, async () => (await logsOf(cluster, unit, container)).trim());
  const untilMessage = (unit: string, pattern: RegExp) =>
    cluster.untilObject("GPUUnit", unit, (object) => pattern.test(conditionOf(object)?.message));

  it("a user that the image does not know has a name and a home, unless the unit sets its own", async () => {
    const script = `import getpass, pathlib
cache = pathlib.Path("~/.cache").expanduser()
cache.mkdir(parents=True)
print(getpass.getuser(), cache, cache.stat().st_uid)`;
    const command = thenWait(`python3 -c '${script}'`);
    const envs = [
      { name: "USER", value: "analyst" },
      { name: "HOME", value: "/tmp/analyst" },
    ];
    await cluster.apply(
      aPythonUnit("unknown-user", { runAsUser: 1234, template: { command } }),
      aPythonUnit("named-user", { runAsUser: 1234, template: { command, envs } }),
    );
    expect(await outputOf("unknown-user")).toMatch(/^\S+ \/\S+\/\.cache 1234$/);
    expect(await outputOf("named-user")).toBe("analyst /tmp/analyst/.cache 1234");
  });

  it("an image whose command ends at once is explained, with the fields that fix it", async () => {
    await cluster.apply(aPythonUnit("no-command"));
    const { message } = conditionOf(await untilMessage("no-command", /template\.command/));
    expect(message).toMatch(/exit\D* 0\b/);
    expect(message).toContain("restartPolicy");
    await cluster.delete("GPUUnit", "no-command");
  });

  it.each([
    ["workload", "true", 3, "Container runtime-worker exited with code 3"],
    ["init container", "exit 4", 4, "Init container setup exited with code 4"],
  ])(
    "a run that its %s fails does not blame the sidecar that is then killed",
    async (_what, setup, exitCode, cause) => {
      const name = `fails-with-${exitCode}`;
      const initContainers = [
        { name: "proxy", image: PYTHON_IMAGE.name, command: ["sleep", "3600"], restartPolicy: "Always" },
        { name: "setup", image: PYTHON_IMAGE.name, command: ["sh", "-c", setup] },
      ];
      const template = { command: ["sh", "-c", "exit 3"] };
      await cluster.apply(
        aPythonUnit(name, { restartPolicy: "Never", terminationGracePeriodSeconds: 1, initContainers, template }),
      );
      const unit = await cluster.untilReason("GPUUnit", name, "RunFailed");
      expect(conditionOf(unit).message).toContain(cause);
      expect(unit.status.run.exitCode).toBe(exitCode);
    },
  );

  it("running out of memory is named while it lasts, and leaves a trace after it", async () => {
    const need = (megabytes: number) => ({
      kind: "ConfigMap",
      metadata: { name: "need" },
      data: { MB: `${megabytes}` },
    });
    // containerd may miss the kernel's event if the container ends in the same moment.
    const command = thenWait(`python3 -c "b'x' * ($MB << 20)" || { sleep 2; exit 137; }\necho fits`);
    await cluster.apply(
      need(256),
      aPythonUnit("hungry", { template: { command, envFrom: [{ configMapRef: { name: "need" } }] } }),
    );
    await untilMessage("hungry", /out of memory|OOMKilled/);

    await cluster.apply(need(1));
    await cluster.until("it to fit", async () => (await logsOf(cluster, "hungry")) === "fits\n", 240);
    const { status } = await cluster.untilReady("GPUUnit", "hungry");
    expect(status.restarts).toBeGreaterThan(0);
    expect(status.lastTermination).toMatchObject({ reason: "OOMKilled", exitCode: 137 });
  });

  it("envFrom shows no GPU to a container that has none, and keeps one that has from starting", async () => {
    const show = "echo $OTHER $NVIDIA_VISIBLE_DEVICES";
    const envFrom = [{ secretRef: { name: "all-gpus" } }];
    const template = { command: thenWait(show), envFrom };
    const initContainers = [
      { name: "init", image: PYTHON_IMAGE.name, command: ["sh", "-c", show], envFrom },
      { name: "sidecar", image: PYTHON_IMAGE.name, ...template, restartPolicy: "Always" },
    ];
    await cluster.apply(
      {
        kind: "Secret",
        metadata: { name: "all-gpus" },
        stringData: { NVIDIA_VISIBLE_DEVICES: "all", OTHER: "arrived" },
      },
      aPythonUnit("with-gpu", { gpu: 1, template: { command: thenWait("") }, initContainers }),
      aPythonUnit("greedy", { gpu: 1, template }),
      aPythonUnit("without-gpu", { template }),
    );
    expect(await outputOf("without-gpu")).toBe("arrived void");
    expect(await outputOf("with-gpu", "init")).toBe("arrived void");
    expect(await outputOf("with-gpu", "sidecar")).toBe("arrived void");

    // With a GPU the variable is the device plugin's, and the kubelet would let envFrom replace it.
    await untilMessage("greedy", /envFrom sets NVIDIA_VISIBLE_DEVICES/);
    expect(await podsOf(cluster, "greedy")).toEqual([]);
  });
}
