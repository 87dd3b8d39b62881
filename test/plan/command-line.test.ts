import { spawn } from "node:child_process";
import { once } from "node:events";
import { text } from "node:stream/consumers";
import { describe, expect, it } from "vitest";
import { packagePath } from "../../cli/package-path.ts";
import { gpuRuntime } from "../harness/product.ts";

function start(...args: string[]) {
  const [program, ...rest] = gpuRuntime(...args);
  const child = spawn(program, rest, { cwd: packagePath() });
  const ended = Promise.all([once(child, "exit"), text(child.stderr)]).then(([[code], stderr]) => ({ code, stderr }));
  return { child, ended };
}

describe.concurrent("the command", () => {
  it("exits with 2 on a wrong command line", async () => {
    expect(await start("plna").ended).toEqual({ code: 2, stderr: expect.stringContaining("Did you mean plan?") });
  });

  it("ends quietly when its reader has left", async () => {
    const { child, ended } = start("plan", "examples/quickstart");
    child.stdout.destroy();
    expect(await ended).toEqual({ code: 0, stderr: "" });
  });

  it("serves until SIGTERM, and then exits with 0", async () => {
    const { child, ended } = start("serve", "--host=127.0.0.1", "--port=0");
    const { port } = JSON.parse(String((await once(child.stdout, "data"))[0]));
    const { status } = await fetch(`http://127.0.0.1:${port}/readyz`).finally(() => child.kill("SIGTERM"));
    expect({ status, ...(await ended) }).toEqual({ status: 200, code: 0, stderr: "" });
  });
});
