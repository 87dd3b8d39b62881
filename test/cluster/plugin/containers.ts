import { expect, it } from "vitest";
import { freePort } from "../../harness/host.ts";
import { gpuCommand, type Laptop, NAMESPACE } from "./laptop.ts";
import { AWKWARD } from "./ssh.ts";

export function containerTests(laptop: Laptop) {
  const { cluster } = laptop;
  const page = async (address: string) => (await fetch(address, { signal: AbortSignal.timeout(30_000) })).text();

  it("gives a run its arguments and variables as typed, streams its logs, and exits with its code", async () => {
    const script = 'printf "<%s>" "$TEXT" "$@"; echo; sleep 2; printf "no newline"; exit 9';
    const text = "$(UNIT_NAME) $$ 'a' \"b\"";
    const outcome = await laptop.tryGpu(
      "run once --once --spec g1.1 --image ubuntu:24.04 --env",
      `TEXT=${text}`,
      "--",
      "sh",
      "-c",
      script,
      "sh",
      ...AWKWARD,
    );
    expect(outcome.stdout).toBe(`${[text, ...AWKWARD].map((word) => `<${word}>`).join("")}\nno newline`);
    expect(outcome.code).toBe(9);
    expect(await laptop.gpu("logs once --tail 1")).toBe("no newline");
    expect(await laptop.gpu("ls")).toMatch(/^once +g1\.1 +Failed \(RunFailed\)/m);
    await laptop.gpu("delete once");
  });

  it("streams every attempt of a run, and each line once although the API server restarts", async () => {
    const script =
      "[ -e /work/tried ] || { touch /work/tried; echo first; exit 1; }; echo second; until [ -e /work/go ]; do sleep 0.2; done; echo done";
    const run = laptop.start(
      gpuCommand(
        "run retried --once --retries 1 --spec g1.1 --image ubuntu:24.04 --storage marks:/work:1Gi -- sh -c",
        script,
      ),
    );
    await run.untilPrinted(/^second$/m);
    await cluster.plane.apiServer.restart();
    await cluster.until("the run to be let on", () => laptop.gpu("ssh retried -- touch /work/go").then(() => true));
    expect(await run.exitCode, run.output).toBe(0);
    expect(run.output.match(/^(first|second|done)$/gm)).toEqual(["first", "second", "done"]);
    await laptop.gpu("delete retried storage/marks");
  });

  it("goes from nothing to a shell in one command, on an image that would exit", async () => {
    const shell = laptop.onTerminal("kubectl gpu run quick --spec g1.1 --image ubuntu:24.04 --ssh");
    await shell.untilPrinted(/Unit quick is Ready.*# /s);
    shell.type('echo "in $UNIT_NAME"; exit 4\r');
    expect(await shell.exitCode).toBe(4);
    expect(shell.output).toContain("in quick");
    await laptop.gpu("delete quick");
  });

  it("opens a unit's port at an address that outlasts a restart, and a storage's files when asked to", async () => {
    const serve = "trap exit TERM; echo serving; hostname > /work/index.html; httpd -f -p 8080 -h /work & wait";
    await laptop.gpu("run site --spec g1.1 --image ubuntu:24.04 --port 8080 --storage pages:/work:1Gi -- sh -c", serve);
    const port = await freePort();
    const open = laptop.start(gpuCommand(`open site --local-port ${port}`));
    const [address] = await open.untilPrinted(/^http:\S+/m);
    expect(address).toBe(`http://127.0.0.1:${port}/`);
    const before = await page(address);
    expect((await laptop.tryGpu(`open site --local-port ${port}`)).stderr).toContain("Give another --local-port");

    const logs = laptop.start(gpuCommand("logs site --follow"));
    await logs.untilPrinted(/serving/);
    expect(await laptop.gpu("restart site")).toBe("Unit site is Ready.\n");
    expect([await logs.exitCode, logs.output]).toEqual([0, "serving\n"]);
    const after = await page(address);
    expect([before, after]).toEqual([expect.stringMatching(/^unit-site-/), expect.stringMatching(/^unit-site-/)]);
    expect(after).not.toBe(before);

    expect((await laptop.tryGpu("open storage/pages")).stderr).toMatch(/is off.*--enable/s);
    expect((await cluster.get("GPUStorage", `${NAMESPACE}/pages`)).spec.accessor?.enabled).toBeFalsy();
    const files = laptop.start(gpuCommand(`open storage/pages --enable --local-port ${await freePort()}`));
    const [browser] = await files.untilPrinted(/^http:\S+/m);
    expect(await page(`${browser}index.html`)).toBe(after);
    await laptop.gpu("delete site storage/pages");
  });

  it("tells of a crash, and shows what the container printed before it", async () => {
    const crashed = await laptop.tryGpu(
      "run crash --spec g1.1 --image ubuntu:24.04 --port 80 -- sh -c",
      "echo last words; exit 3",
    );
    expect(crashed).toMatchObject({ code: 1, stderr: expect.stringMatching(/exited with code 3.*Unit crash stays/s) });
    await expect.poll(() => laptop.gpu("logs crash").catch(String)).toBe("last words\n");
    await expect.poll(() => laptop.gpu("logs crash --previous").catch(String)).toBe("last words\n");
    await laptop.gpu("delete crash");
  });
}
