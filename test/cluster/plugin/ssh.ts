import { createHash, randomBytes } from "node:crypto";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { afterAll, beforeAll, expect, it } from "vitest";
import { LABEL } from "../../../hooks/kube/labels.ts";
import { freePort } from "../../harness/host.ts";
import { gpuCommand, type Laptop, NAMESPACE } from "./laptop.ts";

const DEV = `dev.${NAMESPACE}.gpu`;
const BARE = `bare.${NAMESPACE}.gpu`;
const MIB = 1024 * 1024;

export const AWKWARD = [
  "two words",
  `"double" 'single'`,
  "$(HOME) $(echo no) `id` $$ $$(HOME) $HOME",
  "",
  "*;%h\\",
  "-n",
  "a\nb",
];

const sha256 = (bytes: Buffer) => createHash("sha256").update(bytes).digest("hex");

export function sshTests(laptop: Laptop) {
  const { cluster } = laptop;
  const ssh = (...args: string[]) => laptop.run(["ssh", ...args]);
  const curl = (...args: string[]) =>
    laptop.run(["curl", "--silent", "--show-error", "--max-time", "60", "--noproxy", "", "--proxy", "", ...args]);
  const podOf = async (unit: string) =>
    (await cluster.list("Pod", { namespace: NAMESPACE, labels: { [LABEL.unit]: unit } }))[0];

  /** Starts ssh with these options, and waits until its forwards listen. */
  async function forwarding(host: string, ...options: string[]) {
    const client = laptop.start([
      "ssh",
      "-N",
      "-o",
      "PermitLocalCommand=yes",
      "-o",
      "LocalCommand=echo listening",
      ...options,
      host,
    ]);
    await client.untilPrinted(/listening/);
    return client;
  }

  beforeAll(async () => {
    await Promise.all([
      laptop.gpu("run dev --spec g1.1 --image tools:1 --storage scratch:/work:1Gi --env", "GREETING=it's $(HOME)"),
      laptop.gpu("run bare --spec g1.1 --image ubuntu:24.04"),
      laptop.gpu("run web --spec g1.1 --image no-shell:1 --port 8080"),
    ]);
    writeFileSync(laptop.path(".ssh/config"), await laptop.gpu("ssh-config"));
    await ssh(DEV, "mkdir /www && echo private > /www/index.html && httpd -p 127.0.0.1:9000 -h /www");
  });

  afterAll(() => laptop.gpu("delete dev bare web storage/scratch"));

  it("runs a command in the workload's container, with its variables, tools and mounts", async () => {
    const output = await ssh(
      DEV,
      'echo "$UNIT_NAME $GPU_COUNT $FROM_IMAGE $GREETING"; conda; grep -c " /work " /proc/mounts',
    );
    expect(output).toBe("dev 1 yes it's $(HOME)\nconda of the image\n1\n");
    expect((await podOf("dev")).status.containerStatuses).toMatchObject([{ restartCount: 0 }]);
  });

  it("keeps the input, the two outputs and the exit code apart", async () => {
    const outcome = await laptop.attempt(["ssh", DEV, "tr a-z A-Z; echo aside >&2; exit 42"], { input: "quiet" });
    expect(outcome).toEqual({ code: 42, stdout: "QUIET", stderr: "aside\n" });
  });

  it("passes a command's arguments as typed, and its exit code", async () => {
    const outcome = await laptop.tryGpu("ssh bare -- sh -c", 'printf "<%s>" "$@"; exit 7', "sh", ...AWKWARD);
    expect(outcome).toEqual({ code: 7, stdout: AWKWARD.map((word) => `<${word}>`).join(""), stderr: "" });
  });

  it("gives a shell a terminal that resizes, also during a flood of output, and that Ctrl-C interrupts", async () => {
    const shell = laptop.onTerminal(`tty > terminal; stty rows 30 cols 100; exec ssh ${DEV}`);
    const resize = (size: string) => laptop.run(["sh", "-c", `stty -F "$(cat terminal)" ${size}`]);
    await shell.untilPrinted(/bash.*# /);
    shell.type('echo "$TERM $(stty size) $(conda)"\r');
    await shell.untilPrinted(/xterm 30 100 conda of the image/);

    shell.type("head -c 6000000 /dev/zero | tr '\\0' x; while sleep 0.2; do stty size; done\r");
    await shell.untilPrinted(/x{100}/);
    shell.child.stdout?.pause();
    for (const size of ["rows 40 cols 120", "rows 45 cols 125", "rows 50 cols 132"]) await resize(size);
    shell.child.stdout?.resume();
    await cluster.until("the new size", () => shell.output.slice(-100).includes("50 132"));
    shell.output = "";
    shell.type("\x03");
    await shell.untilPrinted(/bash.*# /);
    shell.type("exit 3\r");
    expect(await shell.exitCode).toBe(3);
  });

  it.each(["SIGKILL", "SIGHUP"] as const)(
    "hangs up a terminal whose client gets %s, sparing what ignores that",
    async (signal) => {
      const line = `(trap '' HUP; exec sleep 9001 ${signal.length}) & echo started; sleep 9002; true`;
      const client = laptop.start(["ssh", "-tt", DEV, line]);
      await client.untilPrinted(/started/);
      const sleepers = async () =>
        (await ssh(DEV, "ps -o args")).split("\n").filter((each) => each.startsWith("sleep 900"));
      await expect.poll(sleepers).toContain("sleep 9002");
      client.child.kill(signal);
      await expect.poll(sleepers).not.toContain("sleep 9002");
      expect(await sleepers()).toContain(`sleep 9001 ${signal.length}`);
    },
  );

  it("copies 100 MiB up with scp and back with rsync, unchanged, while the client renews its keys", async () => {
    const bytes = randomBytes(100 * MIB);
    writeFileSync(laptop.path("up.bin"), bytes);
    await laptop.run(["scp", "-o", "RekeyLimit=16M", "up.bin", `${DEV}:/work/big.bin`]);
    expect(sha256(readFileSync(`${await cluster.realNode.volumePath(`${NAMESPACE}/scratch`)}/big.bin`))).toBe(
      sha256(bytes),
    );
    await laptop.run(["rsync", "-e", "ssh -o RekeyLimit=16M", `${DEV}:/work/big.bin`, "down.bin"]);
    expect(sha256(readFileSync(laptop.path("down.bin")))).toBe(sha256(bytes));
  });

  it("copies folders with rsync, scp and scp -O", async () => {
    mkdirSync(laptop.path("code/sub folder"), { recursive: true });
    writeFileSync(laptop.path("code/sub folder/it's.py"), "print(1)\n");
    await laptop.run(["rsync", "-r", "code", `${DEV}:/work/`]);
    await laptop.run(["scp", "-r", `${DEV}:/work/code`, "by-sftp"]);
    await laptop.run(["scp", "-O", "-r", `${DEV}:/work/code`, "by-scp"]);
    for (const copy of ["by-sftp", "by-scp"]) {
      expect(readFileSync(laptop.path(`${copy}/sub folder/it's.py`), "utf8")).toBe("print(1)\n");
    }
  });

  it("gives a slow reader every byte of both outputs", async () => {
    const remote = "head -c 8000000 /dev/zero >&2 & head -c 9000000 /dev/zero; wait";
    const counts = await laptop.run([
      "sh",
      "-c",
      `{ ssh ${DEV} '${remote}' | { sleep 2; wc -c; } >&3; } 3>out 2>&1 | wc -c; cat out`,
    ]);
    expect(counts).toBe("8000000\n9000000\n");
  });

  it("forwards with -L and -D to the pod's loopback and to Services, many times on one connection", async () => {
    const [local, service, closed, socks] = [await freePort(), await freePort(), await freePort(), await freePort()];
    const web = `unit-web.${NAMESPACE}.svc.cluster.local:8080`;
    const client = await forwarding(
      DEV,
      `-L${local}:localhost:9000`,
      `-L${service}:${web}`,
      `-L${closed}:localhost:9001`,
      `-D${socks}`,
    );
    await expect(curl(`http://127.0.0.1:${closed}`)).rejects.toThrow();
    await client.untilPrinted(/Cannot forward to localhost:9001.*refused/);

    const pages = await Promise.all([1, 2, 3, 4].map(() => curl(`http://127.0.0.1:${local}`)));
    expect(pages).toEqual(Array(4).fill("private\n"));
    expect(await curl(`http://127.0.0.1:${service}`)).toBe("served with no shell\n");
    expect(await curl("--socks5-hostname", `127.0.0.1:${socks}`, "http://localhost:9000")).toBe("private\n");
    expect(await curl("--socks5-hostname", `127.0.0.1:${socks}`, `http://${web}`)).toBe("served with no shell\n");

    const big = randomBytes(8 * MIB);
    writeFileSync(`${await cluster.realNode.volumePath(`${NAMESPACE}/scratch`)}/page.bin`, big);
    await ssh(DEV, "cp /work/page.bin /www/");
    await curl("--output", "page.bin", `http://127.0.0.1:${local}/page.bin`);
    expect(sha256(readFileSync(laptop.path("page.bin")))).toBe(sha256(big));
  });

  it("reaches another host with nc where there is no bash, and answers after the input has ended", async () => {
    const request = { input: "GET / HTTP/1.0\r\n\r\n" };
    const { podIP } = (await podOf("web")).status;
    expect(await laptop.run(["ssh", "-W", `${podIP}:8080`, BARE], request)).toMatch(/served with no shell\n$/);
    expect(await laptop.run(["ssh", "-W", "localhost:9000", DEV], request)).toMatch(/private\n$/);
  });

  it("forwards from its own command line too", async () => {
    const port = await freePort();
    const client = laptop.start(gpuCommand(`ssh dev -t -L ${port}:localhost:9000 -- sh -c`, "tty; read line"));
    await client.untilPrinted(/dev\/pts/);
    expect(await curl(`http://127.0.0.1:${port}`)).toBe("private\n");
    client.type("\n");
    expect(await client.exitCode).toBe(0);
  });

  it("shares one connection, which outlasts a refused channel and a client that leaves", async () => {
    const shared = ["-S", laptop.path("control")];
    const port = await freePort();
    const master = await forwarding(DEV, "-M", ...shared, `-L${port}:/a/socket`, "-o", "LogLevel=INFO");
    await expect(curl(`http://127.0.0.1:${port}`)).rejects.toThrow();
    await master.untilPrinted(/does not serve direct-streamlocal/);
    const leaver = laptop.start(["ssh", ...shared, DEV, "echo started; cat"]);
    await leaver.untilPrinted(/started/);
    leaver.child.kill();
    // With this ProxyCommand, only the shared connection can answer.
    expect(await ssh(...shared, "-o", "ProxyCommand=false", DEV, "echo $UNIT_NAME")).toBe("dev\n");
  });

  it.each([
    [["scp", "kustomization.yaml", `${BARE}:/tmp/`], /The image has no sftp-server.*openssh-sftp-server/],
    [["scp", "-O", "kustomization.yaml", `${BARE}:/tmp/`], /The image has no scp/],
    [["rsync", "kustomization.yaml", `${BARE}:/tmp/`], /The image has no rsync/],
    [["ssh", `web.${NAMESPACE}.gpu`, "true"], /The image has no sh on its PATH/],
    [["ssh", "-tt", `web.${NAMESPACE}.gpu`], /The image has no sh on its PATH/],
    [["ssh", "-o", "ExitOnForwardFailure=yes", "-R", "9100:localhost:9100", DEV, "true"], /forwarding failed/],
  ])("says what is missing for %j", async (command, message) => {
    const { code, stderr } = await laptop.attempt(command);
    expect(stderr).toMatch(message);
    expect(code).not.toBe(0);
  });

  it("forwards to an image that has no shell", async () => {
    const page = await laptop.run(["ssh", "-W", "localhost:8080", `web.${NAMESPACE}.gpu`], {
      input: "GET / HTTP/1.0\r\n\r\n",
    });
    expect(page).toMatch(/served with no shell\n$/);
  });

  it("prints an entry that holds for any context's name and kubeconfig's path", async () => {
    const file = laptop.kubeconfig("it's 100% $(mine)", await cluster.tenant(NAMESPACE), "arn:aws/lab %h 'one'");
    writeFileSync(laptop.path("odd-config"), await laptop.gpu("ssh-config bare --kubeconfig", file));
    const elsewhere = { cwd: "/", env: { HOME: "/nowhere" } };
    expect(await laptop.run(["ssh", "-F", laptop.path("odd-config"), BARE, "echo $UNIT_NAME"], elsewhere)).toBe(
      "bare\n",
    );
  });

  it("names the right that a viewer lacks", async () => {
    const viewer = ["--kubeconfig", laptop.kubeconfig("viewer", await cluster.tenant(NAMESPACE, "view"))];
    const [shell, open] = await Promise.all([
      laptop.tryGpu("ssh dev", ...viewer, "--", "true"),
      laptop.tryGpu("open web", ...viewer),
    ]);
    expect(shell).toMatchObject({
      code: 255,
      stderr: expect.stringMatching(/lacks the right to \w+ pods\/exec in namespace research/),
    });
    expect(open).toMatchObject({ code: 1, stderr: expect.stringMatching(/lacks the right to \w+ pods\/portforward/) });
  });
}
