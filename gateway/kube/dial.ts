import { once } from "node:events";
import type { IncomingMessage } from "node:http";
import { connect } from "node:net";
import { Duplex } from "node:stream";
import { text } from "node:stream/consumers";
import type { KubeConfig } from "@kubernetes/client-node";
import { type ClientOptions, WebSocket } from "ws";
import { refusal } from "./refusal.ts";

const CONNECT_TIMEOUT_MS = 10_000;

// Load balancers drop a connection that has been silent for a minute.
const PING_INTERVAL_MS = 20_000;

// In the kubelet's protocol a message starts with its channel, and a channel's first message goes on with the port.
const PROTOCOL = "v4.channel.k8s.io";
const DATA_CHANNEL = 0;
const PORT_BYTES = 2;

export async function dialHost(host: string, port: number): Promise<Duplex> {
  const socket = connect({ host, port, timeout: CONNECT_TIMEOUT_MS, keepAlive: true });
  socket.once("timeout", () => socket.destroy(new Error("no connection was made; a NetworkPolicy may be in the way")));
  await once(socket, "connect");
  return socket.setTimeout(0);
}

/**
 * A connection to a pod's port, as `kubectl port-forward` makes it. The API server's service proxy would not do: it
 * rewrites the links in HTML, which corrupts downloads. Nor would the client's PortForward, which has no back-pressure.
 */
export const forwardPort = (config: KubeConfig, namespace: string, pod: string, port: number): Promise<Duplex> =>
  openSocket(config, `/api/v1/namespaces/${namespace}/pods/${pod}/portforward?ports=${port}`, PROTOCOL, dataChannel);

/** `use` gets the socket as it opens: its first message may come before a promise settles. */
export async function openSocket<Result>(
  config: KubeConfig,
  path: string,
  protocol: string,
  use: (socket: WebSocket) => Result,
): Promise<Result> {
  const options: ClientOptions = { handshakeTimeout: CONNECT_TIMEOUT_MS, perMessageDeflate: false };
  await config.applyToHTTPSOptions(options);
  const socket = new WebSocket(
    config.getCurrentCluster()?.server.replace(/^http/, "ws").replace(/\/$/, "") + path,
    protocol,
    options,
  );

  return new Promise((resolve, reject) => {
    socket.on("error", reject);
    socket.once("open", () => {
      const pings = setInterval(() => socket.ping(), PING_INTERVAL_MS).unref();
      socket.once("close", () => clearInterval(pings));
      resolve(use(socket));
    });
    socket.once("unexpected-response", async (_request, response: IncomingMessage) => {
      const status = response.statusCode ?? 0;
      const refused = refusal(status, await text(response).catch(() => ""));
      reject(status === 401 || status === 403 ? refused : new Error(refused.message));
      socket.terminate();
    });
  });
}

function dataChannel(socket: WebSocket): Duplex {
  const stream = new Duplex({
    read: () => socket.resume(),
    write: (chunk: Buffer, _encoding, done) => socket.send(Buffer.concat([Buffer.of(DATA_CHANNEL), chunk]), done),
    destroy(error, done) {
      socket.terminate();
      done(error);
    },
    allowHalfOpen: false,
  });

  const opened = new Set<number | undefined>();
  socket.on("message", (message: Buffer) => {
    const channel = message[0];
    const payload = message.subarray(opened.has(channel) ? 1 : 1 + PORT_BYTES);
    opened.add(channel);
    if (payload.length === 0) return;
    if (channel !== DATA_CHANNEL) stream.destroy(new Error(payload.toString()));
    else if (!stream.push(payload)) socket.pause();
  });
  socket.on("error", (error) => stream.destroy(error));
  socket.on("close", () => stream.push(null));
  // The pod may refuse before anybody listens. Whoever writes to the stream then learns of it.
  return stream.on("error", () => {});
}
