import { insteadOf, madeFrom, type Sketch } from "./draft.ts";
import type { Field } from "./field.ts";
import { freeName } from "./objects.ts";
import { containersOf, type Workload } from "./workload.ts";

export interface Ports {
  list: Sketch[];
  /** The number of each named port that the unit lacks under that name. */
  lostNames: Map<string, unknown>;
}

const protocolOf = (port: Field): unknown => port.get("protocol").value ?? "TCP";

/** The ports of all containers, which share the pod's network. The workload's come first. */
export function portsOf(workload: Workload): Ports {
  const all = containersOf(workload).flatMap((container) => container.get("ports").items());
  const written = new Set(all.map((port) => port.get("name").text));
  const numberOf = (port: Field): unknown => port.get("containerPort").value;
  const names = new Set<string>();
  const lostNames = new Map<string, unknown>();

  const list = all.flatMap((port) => {
    const [name, number] = [port.get("name"), numberOf(port)];
    const first = all.find((other) => numberOf(other) === number) ?? port;
    if (first !== port) {
      if (name.text && !names.has(name.text)) lostNames.set(name.text, number);
      port.drop(
        `a unit lists each number once, and has ${number}/${protocolOf(first)}; a Service of your own still reaches this one`,
      );
      return [];
    }
    const isFree = name.isSet && name.text !== "" && !names.has(name.text ?? "");
    const made = freeName(`port-${Number(number) || 0}`, (taken) => written.has(taken) || names.has(taken), 15);
    if (name.text && !isFree)
      name.warn(`changed to ${made}: another container has a port of this name; refer to it by number`);
    names.add(isFree ? (name.text ?? "") : made);
    const protocol = port.get("protocol").use();
    return madeFrom(port, {
      name: isFree ? name : insteadOf(name, made),
      port: port.get("containerPort"),
      protocol: protocol.value === "TCP" ? undefined : protocol,
    });
  });
  for (const name of names) lostNames.delete(name);
  return { list, lostNames };
}
