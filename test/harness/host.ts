import { randomInt } from "node:crypto";
import { existsSync, mkdtempSync, readdirSync, rmSync } from "node:fs";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { type Command, Daemon, type DaemonOptions } from "./process.ts";

const PREFIX = "gpu-cluster-";
const handedOut = new Set<number>();

/** A free port below the kernel's ephemeral range, so that no outgoing connection takes it during a restart. */
export async function freePort(): Promise<number> {
  for (;;) {
    const port = randomInt(12_000, 30_000);
    if (handedOut.has(port)) continue;
    handedOut.add(port);
    const server = createServer();
    const free = await new Promise<boolean>((resolve) => {
      server.once("error", () => resolve(false)).listen(port, "127.0.0.1", () => server.close(() => resolve(true)));
    });
    if (free) return port;
  }
}

function removeFoldersOfKilledRuns(): void {
  if (!existsSync("/proc/self")) return;
  for (const name of readdirSync(tmpdir())) {
    const pid = new RegExp(`^${PREFIX}(\\d+)-`).exec(name)?.[1];
    if (!pid || existsSync(`/proc/${pid}`)) continue;
    try {
      rmSync(join(tmpdir(), name), { recursive: true, force: true });
    } catch {
      // Another user's, or another run is removing it.
    }
  }
}

/** Where one cluster's programs run: a temporary folder, and this machine's loopback. */
export class Host {
  readonly folder: string;
  private readonly daemons: Daemon[] = [];

  constructor() {
    removeFoldersOfKilledRuns();
    this.folder = mkdtempSync(join(tmpdir(), `${PREFIX}${process.pid}-`));
  }

  path(...parts: string[]): string {
    return join(this.folder, ...parts);
  }

  /** The command, made to run in the cluster's network. */
  inside(command: Command): Command {
    return command;
  }

  /** A port for one of the cluster's programs, which tests reach at 127.0.0.1 too. */
  port(): Promise<number> {
    return freePort();
  }

  /** A background program, not yet started, that ends with the cluster. */
  daemon(options: Omit<DaemonOptions, "logFile">): Daemon {
    const command = (): Command => this.inside(options.command());
    const daemon = new Daemon({ ...options, command, logFile: this.path(`${options.name}.log`) });
    this.daemons.push(daemon);
    return daemon;
  }

  async close(): Promise<void> {
    await Promise.all(this.daemons.map((daemon) => daemon.kill()));
    rmSync(this.folder, { recursive: true, force: true, maxRetries: 5 });
  }
}
