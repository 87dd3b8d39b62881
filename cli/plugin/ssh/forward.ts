import { text } from "node:stream/consumers";
import { finished } from "node:stream/promises";
import type { SshChannel } from "@microsoft/dev-tunnels-ssh";
import { say } from "../output.ts";
import { splice } from "../splice.ts";
import { openFields, type Streams, streamsOf } from "./channel.ts";
import type { Container } from "./container.ts";
import { CONNECT } from "./scripts.ts";
import { explainExec } from "./session.ts";

const LOOPBACK = /^(localhost|127\.0\.0\.1|::1)$/;

// It is chosen by whatever uses the SOCKS port, and must pass neither for an option nor for a path.
const HOST = /^[\w:][\w.:-]*$/;

/** Serves one connection of `ssh -L` or `ssh -D`. */
export async function serveForward(channel: SshChannel, container: Container): Promise<void> {
  const streams = streamsOf(channel);
  const fields = openFields(channel);
  const [host, port] = [fields.readString("utf8"), fields.readUInt32()];
  try {
    await (LOOPBACK.test(host) ? toLoopback(streams, container, port) : toHost(streams, container, host, port));
  } catch (error) {
    if (!channel.isClosed) say(`kubectl gpu: Cannot forward to ${host}:${port}. ${explainExec(error)}`);
  }
  await streams.close();
}

/** A port-forward needs nothing of the image. */
async function toLoopback({ input, output, closed }: Streams, container: Container, port: number): Promise<void> {
  const remote = await container.dial(port);
  void closed.then(() => remote.destroy());
  await splice(input, output, remote);
}

/** Any other host is dialled by a program in the container, and so with its DNS and under its NetworkPolicies. */
async function toHost(
  { input, output, closed }: Streams,
  container: Container,
  host: string,
  port: number,
): Promise<void> {
  if (!HOST.test(host)) throw new Error("That is not a host's name or address.");
  const remote = await container.run(CONNECT, [host, String(port)]);
  void closed.then(remote.disconnect);
  input.pipe(remote.stdin);
  remote.stdout.pipe(output, { end: false });
  const complaint = text(remote.stderr);
  await Promise.race([closed, finished(remote.stdout)]);
  if ((await remote.exitCode) !== 0) throw new Error((await complaint).trim());
}
