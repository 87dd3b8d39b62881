import { Readable, Writable } from "node:stream";
import type { KubeConfig, V1Status } from "@kubernetes/client-node";
import type { WebSocket } from "ws";
import { openSocket } from "./dial.ts";

// Version 5 is the first in which the input can end while the output goes on.
const PROTOCOL = "v5.channel.k8s.io";
const CHANNEL = { stdin: 0, stdout: 1, stderr: 2, status: 3, resize: 4, close: 255 };

export interface ExecOptions {
  namespace: string;
  pod: string;
  container: string;
  command: string[];
  /** With a terminal, everything comes on `stdout`. */
  tty: boolean;
}

export interface RemoteProcess {
  stdin: Writable;
  stdout: Readable;
  stderr: Readable;
  /** Rejects if the command could not be started, or the connection was lost. */
  exitCode: Promise<number>;
  resize(columns: number, rows: number): void;
  disconnect(): void;
}

/** As `kubectl exec`. The client's own Exec has no back-pressure, so it would hold a whole upload in memory. */
export function exec(config: KubeConfig, options: ExecOptions): Promise<RemoteProcess> {
  const { namespace, pod, container, command, tty } = options;
  const query = new URLSearchParams({ container, stdin: "true", stdout: "true", [tty ? "tty" : "stderr"]: "true" });
  for (const word of command) query.append("command", word);
  return openSocket(config, `/api/v1/namespaces/${namespace}/pods/${pod}/exec?${query}`, PROTOCOL, processOn);
}

function processOn(socket: WebSocket): RemoteProcess {
  // A command may end without reading its input, so a failed send is no error; its status tells the rest.
  const send = (channel: number, payload: Buffer, done?: () => void): void =>
    socket.send(Buffer.concat([Buffer.of(channel), payload]), () => done?.());
  const stdin = new Writable({
    write: (chunk: Buffer, _encoding, done) => send(CHANNEL.stdin, chunk, done),
    final: (done) => send(CHANNEL.close, Buffer.of(CHANNEL.stdin), done),
  });
  const stdout = new Readable({ read: () => socket.resume() });
  const stderr = new Readable({ read: () => socket.resume() });

  const status: Buffer[] = [];
  socket.on("message", (message: Buffer) => {
    const [channel, payload] = [message[0], message.subarray(1)];
    if (payload.length === 0) return;
    if (channel === CHANNEL.status) status.push(payload);
    else if (channel === CHANNEL.stdout && !stdout.push(payload)) socket.pause();
    else if (channel === CHANNEL.stderr && !stderr.push(payload)) socket.pause();
  });
  const closed = new Promise((resolve) => socket.once("close", resolve));
  const exitCode = closed.then(() => {
    stdout.push(null);
    stderr.push(null);
    return exitCodeIn(Buffer.concat(status).toString());
  });
  // The caller may read the output to its end before it asks.
  exitCode.catch(() => {});

  return {
    stdin,
    stdout,
    stderr,
    exitCode,
    resize: (Width, Height) => send(CHANNEL.resize, Buffer.from(JSON.stringify({ Width, Height }))),
    disconnect: () => socket.terminate(),
  };
}

function exitCodeIn(text: string): number {
  if (!text) throw new Error("The connection to the container was lost.");
  const { status, details, message } = JSON.parse(text) as V1Status;
  if (status === "Success") return 0;
  const code = details?.causes?.find(({ reason }) => reason === "ExitCode")?.message;
  if (code === undefined) throw new Error(message);
  return Number(code);
}
