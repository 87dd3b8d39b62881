import { randomBytes } from "node:crypto";
import { API_VERSION } from "../../hooks/api/group.ts";
import { parseUnit } from "../../hooks/api/parse.ts";
import type { KubeObject, Pod, Secret } from "../../hooks/kube/objects.ts";
import type { ObjectMap } from "../../hooks/kube/protocol.ts";
import { defaultSettings, type Settings } from "../../hooks/kube/settings.ts";
import { syncSsh } from "../../hooks/unit/ssh/sync.ts";

export const KEY = "ssh-ed25519 AAAAC3NzaC1lZDI1NTE5AAAAIExample me@laptop";
export const NOW = new Date("2030-01-01T00:10:00Z");
export const WITH_FRPS: Settings = { ...defaultSettings, sshServerAddr: "frps.test", sshDomainSuffix: "ssh.test" };

export const parsedWith = (ssh: object, spec: object = {}, name = "box", namespace = "team") =>
  parseUnit({
    apiVersion: API_VERSION,
    kind: "GPUUnit",
    metadata: { name, namespace, uid: "unit-uid" },
    spec: { specName: "g1.1", ssh: { enabled: true, authorizedKeys: [KEY], ...ssh }, ...spec },
  });

export function unitWith(...args: Parameters<typeof parsedWith>) {
  const parsed = parsedWith(...args);
  if (!parsed.ok) throw new Error(parsed.message);
  return parsed.value;
}

export const workerWith = (sidecars: object[], uid = "pod-uid") =>
  ({
    apiVersion: "v1",
    kind: "Pod",
    metadata: { name: "unit-box-abc", namespace: "team", uid },
    spec: { nodeName: "node-1", containers: [] },
    status: { phase: "Running", initContainerStatuses: sidecars },
  }) as Pod;

export const STARTED = ["ssh-server", "ssh-frpc"].map((name) => ({ name, started: true, ready: true }));

/** A child as the API server stores it. */
export function stored(child: KubeObject): KubeObject {
  const { stringData, ...rest } = child as Secret;
  if (!stringData) return child;
  const data = Object.entries(stringData).map(([key, text]) => [key, Buffer.from(text).toString("base64")]);
  return { ...rest, data: Object.fromEntries(data) } as Secret;
}

interface Scene {
  ssh?: object;
  settings?: Settings;
  children?: KubeObject[];
  pod?: Pod;
  stopped?: boolean;
}

export function sync({ ssh = {}, settings = WITH_FRPS, children = [], pod, stopped = false }: Scene = {}) {
  const unit = unitWith(ssh);
  const map: ObjectMap = {};
  for (const child of children) {
    const type = `${child.kind}.${child.apiVersion}`;
    map[type] = { ...map[type], [`team/${child.metadata.name}`]: child };
  }
  const request = { parent: unit, children: map, related: {} };
  return syncSsh({ unit, request, context: { now: NOW, settings, randomBytes }, settings, pod, stopped });
}

export const childOf = <Child extends KubeObject>(answer: { children: KubeObject[] }, namePart: string) =>
  answer.children.find((child) => child.metadata.name.includes(namePart)) as Child;
