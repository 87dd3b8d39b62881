import { randomUUID } from "node:crypto";
import { finished } from "node:stream/promises";
import type { SshChannel } from "@microsoft/dev-tunnels-ssh";
import type { RemoteProcess } from "../../../gateway/kube/exec.ts";
import { explain } from "../errors.ts";
import { requestFields, type Streams, streamsOf } from "./channel.ts";
import type { Container } from "./container.ts";
import { HANG_UP, SFTP, SHELL } from "./scripts.ts";

const EXIT_NOT_FOUND = 127;
const EXIT_SSH_FAILED = 255;

type Program = { is: "shell" } | { is: "command"; line: string } | { is: "sftp" };

interface Terminal {
  id: string;
  type: string;
  columns: number;
  rows: number;
}

const INSTALL_HINTS = {
  sftp: "The image has no sftp-server, which scp and sftp need. Install it (Debian and Ubuntu: openssh-sftp-server).",
  scp: "The image has no scp, which scp -O needs. Install it (Debian and Ubuntu: openssh-client).",
  rsync: "The image has no rsync, which must be on both sides. Install it there.",
};

/** Serves a shell, a command or SFTP. Variables, agents and X11 are refused: the container's own environment counts. */
export async function serveSession(channel: SshChannel, container: Container): Promise<void> {
  const streams = streamsOf(channel);
  let terminal: Terminal | undefined;
  let remote: RemoteProcess | undefined;
  const resize = (): void => terminal && remote?.resize(terminal.columns, terminal.rows);

  const asked = new Promise<Program>((start) =>
    channel.onRequest((event) => {
      const fields = requestFields(event.request);
      const size = (): Pick<Terminal, "columns" | "rows"> => ({
        columns: fields.readUInt32(),
        rows: fields.readUInt32(),
      });
      event.isAuthorized = true;
      if (event.requestType === "pty-req")
        terminal = { id: randomUUID(), type: fields.readString("utf8") || "dumb", ...size() };
      else if (event.requestType === "window-change") {
        terminal &&= { ...terminal, ...size() };
        resize();
      } else if (event.requestType === "shell") start({ is: "shell" });
      else if (event.requestType === "exec") start({ is: "command", line: fields.readString("utf8") });
      else if (event.requestType === "subsystem" && fields.readString("utf8") === "sftp") start({ is: "sftp" });
      else event.isAuthorized = false;
    }),
  );
  const program = await Promise.race([asked, streams.closed]);
  if (!program) return;

  const complain = (text: string): unknown => streams.errors.write(`kubectl gpu: ${text}${terminal ? "\r\n" : "\n"}`);
  try {
    remote = await start(container, program, terminal);
    resize();
    const exitCode = await attach(streams, remote);
    const hint = exitCode === EXIT_NOT_FOUND && installHint(program);
    if (hint) complain(hint);
    await streams.close(exitCode);
  } catch (error) {
    if (channel.isClosed) return terminal && hangUp(container, terminal);
    complain(explainExec(error));
    await streams.close(EXIT_SSH_FAILED);
  }
}

function start(container: Container, program: Program, terminal?: Terminal): Promise<RemoteProcess> {
  if (program.is === "sftp") return container.run(SFTP, []);
  // Kubernetes sets the size only after the start, which is too late for a program that asks at once.
  const setup = [terminal?.id, terminal?.type, terminal?.rows, terminal?.columns].map((value) => String(value ?? ""));
  return container.run(SHELL, program.is === "command" ? [...setup, program.line] : setup, terminal !== undefined);
}

async function attach({ input, output, errors, closed }: Streams, remote: RemoteProcess): Promise<number> {
  void closed.then(remote.disconnect);
  input.pipe(remote.stdin);
  remote.stdout.pipe(output, { end: false });
  remote.stderr.pipe(errors, { end: false });
  await Promise.race([closed, Promise.all([finished(remote.stdout), finished(remote.stderr)])]);
  return remote.exitCode;
}

async function hangUp(container: Container, { id }: Terminal): Promise<void> {
  const remote = await container.run(HANG_UP, [id]).catch(() => undefined);
  remote?.stdin.end();
  remote?.stderr.resume();
  await remote?.exitCode.catch(() => {});
}

function installHint(program: Program): string | undefined {
  if (program.is === "sftp") return INSTALL_HINTS.sftp;
  if (program.is === "command" && program.line.startsWith("rsync --server")) return INSTALL_HINTS.rsync;
  return program.is === "command" && /^scp .*-[tf] /.test(program.line) ? INSTALL_HINTS.scp : undefined;
}

/** The container runtime's words for a missing `sh` are long, and name no fix. */
export function explainExec(error: unknown): string {
  const message = explain(error);
  return /"sh": executable file not found/.test(message)
    ? "The image has no sh on its PATH. Without one, only forwarding to localhost works."
    : message;
}
