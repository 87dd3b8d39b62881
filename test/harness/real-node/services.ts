import type { Client } from "../client.ts";
import type { Json } from "../connection.ts";
import type { Network } from "./network.ts";
import type { Address } from "./switchboard.ts";

function endpointsOf(service: Json, port: Json, slices: Json[]): Address[] {
  const { name, namespace } = service.metadata;
  return slices
    .filter(
      ({ metadata }) => metadata.namespace === namespace && metadata.labels?.["kubernetes.io/service-name"] === name,
    )
    .flatMap((slice) => {
      const target = slice.ports?.find((each: Json) => (each.name ?? "") === (port.name ?? ""))?.port;
      const ready = target ? (slice.endpoints ?? []).filter((endpoint: Json) => endpoint.conditions.ready) : [];
      return ready.map((endpoint: Json) => ({ host: endpoint.addresses[0], port: target }));
    });
}

/** Keeps the switchboard told of every Service's name, TCP ports and ready endpoints. */
export async function bridgeServices(client: Client, network: Network): Promise<void> {
  const apiServer = { host: "127.0.0.1", port: Number(new URL(client.credentials.url).port) };
  const publish = (): void => {
    const routed = services.items.filter(({ spec }) => spec.clusterIP && spec.clusterIP !== "None");
    const names = routed.map(({ metadata, spec }) => [
      `${metadata.name}.${metadata.namespace}.svc.cluster.local`,
      spec.clusterIP,
    ]);
    const routes = routed.flatMap((service) =>
      service.spec.ports
        .filter((port: Json) => port.protocol === "TCP")
        .map((port: Json) => ({
          from: { host: service.spec.clusterIP, port: port.port },
          to:
            service.metadata.labels?.component === "apiserver" ? [apiServer] : endpointsOf(service, port, slices.items),
        })),
    );
    void network.order({ type: "services", names: Object.fromEntries(names), routes });
  };
  let started = false;
  const onChange = (): unknown => started && publish();
  const services = await client.watch("Service", {}, onChange);
  const slices = await client.watch("EndpointSlice", {}, onChange);
  started = true;
  publish();
}
