import type { GPUUnit } from "../../api/unit.ts";
import type { Container, Volume, VolumeMount } from "../../kube/objects.ts";
import type { Settings } from "../../kube/settings.ts";
import { routeOf } from "./route.ts";
import { sshServer } from "./server.ts";
import { frpcConfig, sshTunnel } from "./tunnel.ts";

/** What SSH adds to a unit's pod. The pod needs `fsGroup`, by which the sidecars read their Secrets. */
export function sshPodParts(
  unit: GPUUnit,
  settings: Settings,
  storageMounts: VolumeMount[],
): { initContainers: Container[]; volumes: Volume[] } {
  const { ssh } = unit.spec;
  if (!ssh?.enabled) return { initContainers: [], volumes: [] };
  const { host, tunnel } = routeOf(unit, ssh, settings);
  const sidecars = [sshServer(unit, ssh, settings, storageMounts)];
  if (tunnel) sidecars.push(sshTunnel(unit, ssh, settings, frpcConfig(unit, ssh, host, tunnel)));
  return {
    initContainers: sidecars.map(({ container }) => container),
    volumes: sidecars.flatMap(({ volumes }) => volumes),
  };
}
