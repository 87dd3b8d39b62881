import { NodeStream, SshAlgorithms } from "@microsoft/dev-tunnels-ssh";
import type { KubeFlags } from "../flags.ts";
import { connect } from "../kube.ts";
import { runningPod } from "../pods.ts";
import { type Container, containerOfUnit } from "./container.ts";
import { serveForward } from "./forward.ts";
import { refuse, ServerSession } from "./protocol.ts";
import { serveSession } from "./session.ts";

/** Answers SSH on standard input and output, as the client's ProxyCommand. */
export async function serveSsh(name: string, flags: KubeFlags): Promise<void> {
  const kube = connect(flags);
  await runningPod(kube, name);
  await serve(containerOfUnit(kube, name));
  // Standard input, and sockets that are still closing, would keep the process.
  process.exit(0);
}

async function serve(container: Container): Promise<void> {
  const server = new ServerSession();
  const hostKey = await SshAlgorithms.publicKey.ecdsaSha2Nistp256?.generateKeyPair();
  server.credentials = { publicKeys: hostKey ? [hostKey] : [] };
  // Only the process that started this one can talk to it, and Kubernetes checks the rights for every channel.
  server.onAuthenticating((event) => {
    event.authenticationPromise = Promise.resolve({});
  });

  const served = new Set<Promise<void>>();
  server.onChannelOpening((event) => {
    const { channel } = event;
    const serveChannel = { session: serveSession, "direct-tcpip": serveForward }[channel.channelType];
    if (!serveChannel) return refuse(event);
    const done = serveChannel(channel, container).finally(() => served.delete(done));
    served.add(done);
  });

  // The client ends its ProxyCommand with a signal, and the terminals in the container must still be hung up.
  for (const signal of ["SIGHUP", "SIGINT", "SIGTERM"]) process.on(signal, () => server.dispose());
  process.stdout.removeAllListeners("error").on("error", () => server.dispose());
  const closed = new Promise((resolve) => server.onClosed(resolve));
  await server.connect(new NodeStream(process.stdin, process.stdout));
  await closed;
  await Promise.allSettled(served);
}
