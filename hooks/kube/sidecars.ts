import type { ResourceRequirements } from "./objects.ts";
import { addQuantities } from "./quantity.ts";

// Requests are what an idle sidecar needs. The limits leave room to copy files at speed.
export const SSH_SERVER_RESOURCES = {
  requests: { cpu: "25m", memory: "32Mi" },
  limits: { cpu: "1", memory: "512Mi" },
} satisfies ResourceRequirements;

export const SSH_TUNNEL_RESOURCES = {
  requests: { cpu: "25m", memory: "32Mi" },
  limits: { cpu: "1", memory: "128Mi" },
} satisfies ResourceRequirements;

/** What every placeholder requests beside its slot's size, so that a unit with SSH fits where it stood. */
export const SIDECAR_ROOM: { cpu: string; memory: string } = {
  cpu: addQuantities(SSH_SERVER_RESOURCES.requests.cpu, SSH_TUNNEL_RESOURCES.requests.cpu),
  memory: addQuantities(SSH_SERVER_RESOURCES.requests.memory, SSH_TUNNEL_RESOURCES.requests.memory),
};
