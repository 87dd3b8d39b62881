import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import { realpathSync, writeFileSync } from "node:fs";
import { createServer, type Server } from "node:net";
import { SERVICE_RANGE } from "../control-plane.ts";
import { freePort, Host } from "../host.ts";
import { type Command, mortal, run } from "../process.ts";
import { script } from "../product.ts";
import { installPackages } from "../tools.ts";
import { NODE_PACKAGES } from "./requirements.ts";
import type { Address, Order } from "./switchboard.ts";

export const NODE_ADDRESS = "10.250.0.1";
export const DNS_ADDRESS = "10.96.0.10";

/** A network namespace with no route out. It has no name, so it ends with its last process. */
export class Network extends Host {
  private constructor(private readonly switchboard: ChildProcess) {
    super();
  }

  static async create(): Promise<Network> {
    await installPackages(NODE_PACKAGES);
    const [program = "", ...args] = mortal([
      "unshare",
      "--net",
      "--mount",
      ...script("test/harness/real-node/switchboard.ts"),
    ]);
    const switchboard = spawn(program, args, { stdio: ["ignore", "inherit", "inherit", "ipc"] });
    const [first] = await Promise.race([once(switchboard, "message"), once(switchboard, "exit")]);
    if (first !== "ready") throw new Error("Could not make a network namespace. The real node needs CAP_SYS_ADMIN.");
    const network = new Network(switchboard);
    await network.configure();
    return network;
  }

  override inside(command: Command, cwd = process.cwd()): Command {
    return ["nsenter", `--target=${this.switchboard.pid}`, "--net", "--mount", "env", `--chdir=${cwd}`, ...command];
  }

  override async port(): Promise<number> {
    const port = await freePort();
    return this.forward({ host: "127.0.0.1", port }, port);
  }

  /** Returns a port of this machine's 127.0.0.1 that leads to an address inside. */
  async forward(to: Address, port?: number): Promise<number> {
    const outside = port ?? (await freePort());
    const server = createServer().listen(outside, "127.0.0.1");
    await once(server, "listening");
    await this.order({ type: "forward", to }, server);
    server.close();
    return outside;
  }

  order(order: Order, handle?: Server): Promise<void> {
    return new Promise((resolve) => this.switchboard.send(order, handle, () => resolve()));
  }

  override async close(): Promise<void> {
    await super.close();
    this.switchboard.kill("SIGKILL");
  }

  private async configure(): Promise<void> {
    const links = [
      "link set lo up",
      "link add uplink up type bridge",
      `address add ${NODE_ADDRESS}/32 dev uplink`,
      // Makes every Service's address one that the switchboard can listen on.
      `route add local ${SERVICE_RANGE} dev lo`,
    ];
    await run(this.inside(["ip", "-batch", "-"]), { input: links.join("\n") });
    writeFileSync(
      this.path("resolv.conf"),
      `nameserver ${DNS_ADDRESS}\nsearch svc.cluster.local cluster.local\noptions ndots:5\n`,
    );
    await run(this.inside(["mount", "--bind", this.path("resolv.conf"), realpathSync("/etc/resolv.conf")]));
    await this.order({ type: "dns", host: DNS_ADDRESS });
  }
}
