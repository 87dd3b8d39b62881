import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import { accessSync, closeSync, constants, existsSync, fstatSync, openSync, readFileSync } from "node:fs";
import { delimiter, join } from "node:path";

export type Command = readonly string[];

export interface RunOptions {
  input?: string;
  env?: NodeJS.ProcessEnv;
  cwd?: string;
  /** Shows the command's output as it comes, for long builds. */
  progress?: boolean;
}

export interface Outcome {
  code: number | null;
  stdout: string;
  stderr: string;
}

export function findProgram(name: string): string | undefined {
  const folders = [...(process.env.PATH ?? "").split(delimiter), "/usr/sbin", "/sbin"];
  return folders
    .map((folder) => join(folder, name))
    .find((path) => {
      try {
        accessSync(path, constants.X_OK);
        return true;
      } catch {
        return false;
      }
    });
}

/** The kernel ends the command with this process, even if this process is killed outright. */
export const mortal = (command: Command): Command =>
  findProgram("setpriv") ? ["setpriv", "--pdeathsig", "KILL", ...command] : command;

/** Runs a command to its end, whatever its exit code. */
export async function attempt(command: Command, options: RunOptions = {}): Promise<Outcome> {
  const [program = "", ...args] = mortal(command);
  const child = spawn(program, args, { cwd: options.cwd, env: { ...process.env, ...options.env } });
  const output = { stdout: "", stderr: "" };
  for (const stream of ["stdout", "stderr"] as const) {
    child[stream].setEncoding("utf8").on("data", (text: string) => {
      output[stream] += text;
      if (options.progress) process.stderr.write(text);
    });
  }
  // A command may end without reading its input; its exit code tells the rest.
  child.stdin.on("error", () => {}).end(options.input);
  const [code] = await once(child, "close");
  return { code, ...output };
}

/** Runs a command and returns what it printed. Throws unless it exits with 0. */
export async function run(command: Command, options: RunOptions = {}): Promise<string> {
  const { code, stdout, stderr } = await attempt(command, options);
  if (code !== 0) throw new Error(`${command.join(" ")} exited with ${code}:\n${(stderr || stdout).slice(-4000)}`);
  return stdout;
}

export interface DaemonOptions {
  name: string;
  logFile: string;
  /** Evaluated at each start, so that a restart can change the arguments. */
  command: () => Command;
  env?: NodeJS.ProcessEnv;
  /** Resolves once the program serves. */
  ready?: (daemon: Daemon) => Promise<unknown>;
}

/** A program that runs in the background, and can be stopped and started again. */
export class Daemon {
  private child?: ChildProcess;
  private logOffset = 0;

  constructor(private readonly options: DaemonOptions) {}

  get name(): string {
    return this.options.name;
  }

  get running(): boolean {
    return this.child !== undefined && this.child.exitCode === null && this.child.signalCode === null;
  }

  get pid(): number {
    if (!this.running || !this.child?.pid) throw new Error(`${this.name} is not running:\n${this.log(20)}`);
    return this.child.pid;
  }

  async start(): Promise<void> {
    if (this.running) return;
    const [program = "", ...args] = mortal(this.options.command());
    const log = openSync(this.options.logFile, "a");
    this.logOffset = fstatSync(log).size;
    const child = spawn(program, args, { stdio: ["ignore", log, log], env: { ...process.env, ...this.options.env } });
    closeSync(log);
    this.child = child;
    const died = once(child, "exit").then(() => {
      throw new Error(`${this.name} ended while starting:\n${this.log(20)}`);
    });
    await Promise.race([died, this.options.ready?.(this) ?? once(child, "spawn")]);
  }

  /** Asks the program to end, and kills it if it has not within `graceSeconds`. */
  async stop(graceSeconds = 15): Promise<void> {
    const timer = setTimeout(() => this.child?.kill("SIGKILL"), graceSeconds * 1000);
    await this.end("SIGTERM");
    clearTimeout(timer);
  }

  kill(): Promise<void> {
    return this.end("SIGKILL");
  }

  async restart(): Promise<void> {
    await this.kill();
    await this.start();
  }

  /** What the program has printed in all its runs, or the last lines of that. */
  log(lines = Number.POSITIVE_INFINITY): string {
    if (!existsSync(this.options.logFile)) return "";
    return readFileSync(this.options.logFile, "utf8").trimEnd().split("\n").slice(-lines).join("\n");
  }

  /** How often it has printed this since its last start. */
  timesLogged(text: string): number {
    return readFileSync(this.options.logFile).toString("utf8", this.logOffset).split(text).length - 1;
  }

  private async end(signal: NodeJS.Signals): Promise<void> {
    if (!this.child || !this.running) return;
    const exited = once(this.child, "exit");
    this.child.kill(signal);
    await exited;
  }
}
