import type { Event } from "kubernetes-types/core/v1.js";
import { mustGet, type Stored } from "../../gateway/kube/cluster.ts";
import { isReady, isTerminating, podTrouble } from "../../hooks/kube/diagnosis.ts";
import { LABEL } from "../../hooks/kube/labels.ts";
import type { KubeObject, Pod } from "../../hooks/kube/objects.ts";
import type { OutputFlags, Target } from "./flags.ts";
import { connect, type Kube } from "./kube.ts";
import { age, oneLine, paint, print, printable } from "./output.ts";
import { containerOf, getUnit, podsOf } from "./pods.ts";
import { asList, serialize } from "./serialize.ts";
import {
  conditionOf,
  inOrder,
  isCurrent,
  messageOf,
  type Storage,
  stateOf,
  stopOf,
  timeOf,
  type Unit,
} from "./status.ts";
import { placeOf, readStock } from "./stock.ts";

const EVENTS_SHOWN = 6;
const PODS_SHOWN = 3;
const LABEL_WIDTH = 10;

type Line = [label: string, text: string | undefined | false];

interface Description {
  subject: Stored;
  related: KubeObject[];
  lines: Line[];
}

export async function describe({ kind, name }: Target, flags: OutputFlags): Promise<void> {
  const kube = connect(flags);
  const { subject, related, lines } = await (kind === "GPUUnit" ? describeUnit : describeStorage)(kube, name);
  const events = eventsOf([subject, ...related], await kube.listHere<Event>("events"));
  if (flags.output) return print(serialize(asList([subject, ...related, ...events]), flags.output));

  const isWell = conditionOf(subject)?.status === "True";
  const shown = events.filter(({ type }) => !isWell || type === "Warning").slice(-EVENTS_SHOWN);
  const others = subject.status?.conditions?.filter(
    ({ type, message }) => type !== "Ready" && message !== messageOf(subject),
  );
  const all: Line[] = [
    ["", subject.status && !isCurrent(subject) && "This status is about an earlier spec."],
    ...(others ?? []).map(({ type, status, message }): Line => ["Condition", `${type} is ${status}: ${message}`]),
    ...lines,
    ...shown.map((event): Line => ["Event", eventLine(event)]),
  ];
  print(`${kind === "GPUUnit" ? "Unit" : "Storage"} ${name}: ${paint(stateOf(subject))}`);
  print(printable(messageOf(subject)));
  print(["", ...all.flatMap(([label, text]) => (text ? [label.padEnd(LABEL_WIDTH) + oneLine(text)] : []))].join("\n"));
}

async function describeUnit(kube: Kube, name: string): Promise<Description> {
  const unit = await getUnit(kube, name);
  const mounts = unit.spec.storageMounts ?? [];
  const [pods, stock, ...storages] = await Promise.all([
    podsOf(kube, unit).then((all) => all.slice(-PODS_SHOWN)),
    conditionOf(unit)?.reason === "StockNotReady" ? readStock(kube) : [],
    ...mounts.map((mount) => kube.cluster.get("GPUStorage", kube.namespace, mount.name)),
  ]);
  return {
    subject: unit,
    related: [...pods, ...new Map(storages.flatMap((each) => (each ? [[each.metadata.name, each]] : []))).values()],
    lines: [
      ["Spec", `${unit.spec.specName}${sourceOf(unit)}`],
      ["Image", unit.spec.image],
      ["Queue", placeOf(unit, stock)],
      ["Stops", stopOf(unit)],
      ...pods.map((pod): Line => ["Pod", podLine(pod, unit)]),
      ...mounts.map(
        ({ name, mountPath }, index): Line => ["Storage", `${name} at ${mountPath}: ${storageLine(storages[index])}`],
      ),
    ],
  };
}

async function describeStorage(kube: Kube, name: string): Promise<Description> {
  const storage = await mustGet(kube.cluster, "GPUStorage", kube.namespace, name);
  const pods = (await kube.listHere<Pod>("pods", { labelSelector: `${LABEL.storage}=${name}` })).slice(-PODS_SHOWN);
  return {
    subject: storage,
    related: pods,
    lines: [
      ["Size", `${storage.spec.size}`],
      ["Used by", storage.status?.mountedBy?.join(", ")],
      ...pods.map((pod): Line => ["Pod", podLine(pod, storage)]),
    ],
  };
}

function sourceOf({ status }: Unit): string {
  if (status?.pool) return `, on slot ${status.slot} of pool ${status.pool}`;
  return status?.source === "OnDemand" ? ", on demand" : "";
}

function podLine(pod: Pod, owner: Stored): string {
  const state = isTerminating(pod) ? "Terminating" : isReady(pod) ? "Ready" : pod.status?.phase;
  const restarts = containerOf(pod)?.restartCount;
  const trouble = podTrouble(pod)?.message;
  return [
    `${pod.metadata.name}: ${state}`,
    pod.spec?.nodeName && ` on node ${pod.spec.nodeName}`,
    restarts && `, restarts: ${restarts}`,
    trouble && !messageOf(owner).includes(trouble) && `. ${trouble}`,
  ]
    .filter(Boolean)
    .join("");
}

function storageLine(storage: Storage | undefined): string {
  if (!storage) return "does not exist";
  return conditionOf(storage)?.status === "True"
    ? `Ready, ${storage.spec.size}`
    : `${stateOf(storage).text}. ${messageOf(storage)}`;
}

/** Metacontroller tells of a write that was refused only in an event on the parent. One that lost a race is routine. */
function eventsOf(objects: KubeObject[], events: Event[]): Event[] {
  const uids = objects.flatMap(({ metadata }) => [
    metadata.uid,
    ...(metadata.ownerReferences ?? []).map(({ uid }) => uid),
  ]);
  const pvcs = objects.filter(({ kind }) => kind === "GPUStorage").map(({ metadata }) => metadata.name);
  return inOrder(events).filter(
    ({ involvedObject: { uid, kind, name = "" }, message = "" }) =>
      (uids.includes(uid) || (kind === "PersistentVolumeClaim" && pvcs.includes(name))) &&
      !message.includes("the object has been modified"),
  );
}

function eventLine(event: Event): string {
  const { involvedObject, reason, message, count = 1 } = event;
  return `${age(timeOf(event))} ago, ${involvedObject.kind} ${reason}${count > 1 ? ` (${count} times)` : ""}: ${message}`;
}
