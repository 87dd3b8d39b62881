import { randomUUID } from "node:crypto";
import { on, once } from "node:events";
import { chownSync, mkdirSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, it } from "vitest";
import { WebSocket } from "ws";
import { objectsIn } from "../../harness/client.ts";
import type { Cluster } from "../../harness/cluster.ts";
import { run } from "../../harness/process.ts";
import { withPython } from "../../harness/real-node/python.ts";
import { codeBlock } from "../../manual.ts";
import { podOf, untilCounts } from "../stock/scene.ts";
import { beside, shell } from "./scene.ts";

/** Has the user, home, port and settings of the images of jupyter/docker-stacks. */
const jupyterImage = (name: string) =>
  withPython(
    {
      name,
      user: "1000",
      workingDir: "/home/jovyan",
      command: ["jupyter", "lab"],
      env: { HOME: "/home/jovyan", JUPYTER_PORT: "8888" },
      files: {
        "etc/passwd": "root:x:0:0::/root:/bin/sh\njovyan:x:1000:100::/home/jovyan:/bin/sh\n",
        "etc/jupyter/jupyter_server_config.json": JSON.stringify({ ServerApp: { ip: "", open_browser: false } }),
      },
      finish: (root) => {
        mkdirSync(join(root, "home/jovyan"), { recursive: true });
        chownSync(join(root, "home/jovyan"), 1000, 100);
      },
    },
    beside("jupyterlab.txt"),
  );

/** Runs code in a new kernel, as a notebook in the folder `work` would. Returns the kernel's reply. */
async function runCell(port: number, token: string, code: string) {
  const headers = { authorization: `token ${token}` };
  const body = JSON.stringify({ name: "python3", path: "work" });
  const kernel = await (await fetch(`http://127.0.0.1:${port}/api/kernels`, { method: "POST", headers, body })).json();
  const socket = new WebSocket(`ws://127.0.0.1:${port}/api/kernels/${kernel.id}/channels`, { headers });
  try {
    await once(socket, "open");
    const header = { msg_id: randomUUID(), session: randomUUID(), msg_type: "execute_request", version: "5.3" };
    const content = { code, silent: false };
    socket.send(JSON.stringify({ channel: "shell", header, parent_header: {}, metadata: {}, content }));
    for await (const [data] of on(socket, "message", { signal: AbortSignal.timeout(120_000) })) {
      const message = JSON.parse(String(data));
      if (message.header.msg_type === "execute_reply") return message.content;
    }
  } finally {
    socket.terminate();
  }
}

export function notebookTests(cluster: Cluster) {
  describe("the README's notebook, on a node with one GPU", () => {
    let token: string;

    beforeAll(async () => {
      const unit = objectsIn(codeBlock("README.md", "kind: GPUUnit")).find(({ kind }) => kind === "GPUUnit");
      await cluster.realNode.addImage(await jupyterImage(unit.spec.image));
      await cluster.realNode.setGpus(1);
    }, 1_200_000);

    it("starts from stock by the README's commands, asks for its token, and runs a cell", async () => {
      const commands = codeBlock("README.md", "kubectl port-forward").replace("kubectl port-forward", "exec $&");
      const terminal = cluster.host.daemon({ name: "terminal", command: () => shell(cluster, commands) });
      await terminal.start();
      await cluster.until("the commands", () => terminal.timesLogged("Forwarding from") || !terminal.running, 300);
      expect(terminal.log()).toContain("Forwarding from");
      expect((await cluster.get("GPUUnit", "notebook")).status).toMatchObject({ source: "Stock", pool: "small" });

      const link = new URL(/^http:\S+/m.exec(terminal.log())[0]);
      token = link.searchParams.get("token");
      const port = await cluster.realNode.forward("127.0.0.1", Number(link.port));
      expect(await (await fetch(`http://127.0.0.1:${port}/lab${link.search}`)).text()).toContain("<title>JupyterLab");
      expect((await fetch(`http://127.0.0.1:${port}/api/contents?token=wrong`)).status).toBe(403);

      const cell = "from pathlib import Path; Path('answer.txt').write_text(str(6 * 7))";
      expect(await runCell(port, token, cell)).toMatchObject({ status: "ok" });
      await terminal.stop();
    });

    it("gives the GPU back while it is suspended, and has the cell's file when it is resumed", async () => {
      const before = await podOf(cluster, "notebook");
      const suspend = codeBlock("README.md", '"suspend":true');
      await run(shell(cluster, suspend));
      await cluster.untilReason("GPUUnit", "notebook", "Suspended");
      await untilCounts(cluster, "small", { available: 1, allocated: 0 });
      await cluster.untilGone("Pod", before.metadata.name);

      await run(shell(cluster, suspend.replace("true", "false")));
      const { status } = await cluster.untilReady("GPUUnit", "notebook", 300);
      expect((await podOf(cluster, "notebook")).metadata.uid).not.toBe(before.metadata.uid);
      const file = await cluster.until("the file", () =>
        cluster.realNode.run(["busybox", "wget", "-qO-", `${status.accessURL}/files/work/answer.txt?token=${token}`]),
      );
      expect(file).toBe("42");
    });
  });
}
