// The first process of a cluster's network namespace. It stands in for kube-proxy and cluster DNS, and
// carries connections in from outside: a listening socket keeps its own namespace when it is handed over.
import { createSocket } from "node:dgram";
import { connect, createServer, type Server, type Socket } from "node:net";
import { type Answer, decode, encode, RECURSION_AVAILABLE } from "dns-packet";

export interface Address {
  host: string;
  port: number;
}

export type Order =
  | { type: "forward"; to: Address }
  | { type: "dns"; host: string }
  | { type: "services"; names: Record<string, string>; routes: { from: Address; to: Address[] }[] };

const NO_SUCH_NAME = 3;
const listeners = new Map<string, { server: Server; targets: Address[] }>();
let names: Record<string, string> = {};

function relay(client: Socket, target: Address): void {
  client.allowHalfOpen = true;
  const upstream = connect({ ...target, allowHalfOpen: true, noDelay: true });
  client.setNoDelay().on("error", () => upstream.destroy());
  upstream.on("error", () => client.resetAndDestroy());
  client.pipe(upstream).pipe(client);
}

/** Listens only where a Service has a ready endpoint, so that any other connection is refused. */
function route(routes: { from: Address; to: Address[] }[]): void {
  const wanted = new Map(routes.filter(({ to }) => to.length).map((each) => [JSON.stringify(each.from), each]));
  for (const [key, { server }] of listeners) {
    if (wanted.has(key)) continue;
    server.close();
    listeners.delete(key);
  }
  for (const [key, { from, to }] of wanted) {
    const accept = (client: Socket): void => {
      const targets = listeners.get(key)?.targets ?? to;
      relay(client, targets[Math.floor(Math.random() * targets.length)] as Address);
    };
    const server = listeners.get(key)?.server ?? createServer(accept).on("error", console.error).listen(from);
    listeners.set(key, { server, targets: to });
  }
}

function serveNames(host: string): void {
  const socket = createSocket("udp4").bind(53, host);
  socket.on("message", (message, sender) => {
    const { id, questions = [] } = decode(message);
    const { name = "", type } = questions[0] ?? {};
    const data = names[name.toLowerCase()];
    const answers: Answer[] = data && type === "A" ? [{ type, name, ttl: 1, data }] : [];
    const flags = RECURSION_AVAILABLE | (data ? 0 : NO_SUCH_NAME);
    socket.send(encode({ type: "response", id, flags, questions, answers }), sender.port, sender.address);
  });
}

process.on("message", (order: Order, handle) => {
  if (order.type === "forward") (handle as Server).on("connection", (client) => relay(client, order.to));
  else if (order.type === "dns") serveNames(order.host);
  else {
    names = order.names;
    route(order.routes);
  }
});
process.on("disconnect", () => process.exit());
process.send?.("ready");
