import { untilStored } from "../../gateway/api/retry.ts";
import { isFinished } from "../../hooks/kube/diagnosis.ts";
import { ANNOTATION } from "../../hooks/kube/labels.ts";
import type { WaitFlags } from "./flags.ts";
import { connect, type Kube } from "./kube.ts";
import { print } from "./output.ts";
import { getUnit, podsOf } from "./pods.ts";
import { serialize } from "./serialize.ts";
import { conditionOf, isCurrent, messageOf, stateOf, type Unit } from "./status.ts";
import { hasEnded, unitStays, Wait } from "./wait.ts";

export async function suspend(name: string, flags: WaitFlags): Promise<void> {
  const kube = connect(flags);
  const unit = await change(kube, name, ({ spec }) => Object.assign(spec, { suspend: true }));
  if (!flags.wait) return finish(unit, "is being suspended.", flags);

  const wait = new Wait(kube, `Unit ${name} goes on stopping.`, flags);
  const stopped = await wait.until(async () => {
    const seen = await wait.look(unit);
    const running = seen.pods.find((pod) => !isFinished(pod));
    if (running) wait.step(`Waiting for pod ${running.metadata.name} to stop.`);
    return isCurrent(seen.unit) && !running && seen.unit.status?.phase !== "Progressing" && seen.unit;
  });
  wait.end();
  finish(stopped, "is suspended.", flags);
}

export const resume = (name: string, flags: WaitFlags): Promise<void> =>
  start(name, flags, (unit) => {
    const { spec, status } = unit;
    // Only a new restart time wakes a unit that was stopped for it. For a run that has ended it would mean: run again.
    if (status?.phase === "Suspended" && !hasEnded(unit)) markRestart(unit);
    if (hasExpired(unit)) delete spec.expiresAt;
    if (spec.suspend) spec.suspend = false;
  });

export const restart = (name: string, flags: WaitFlags): Promise<void> =>
  start(name, flags, (unit, kube) => {
    if (unit.spec.suspend || hasExpired(unit)) {
      throw new Error(`Unit ${name} is stopped. Start it with: ${kube.hint(`resume ${name}`)}`);
    }
    markRestart(unit);
  });

const hasExpired = ({ spec }: Unit): boolean => Date.parse(spec.expiresAt ?? "") <= Date.now();

const restartOf = ({ metadata }: Unit): string | undefined => metadata.annotations?.[ANNOTATION.restartedAt];

function markRestart({ metadata }: Unit): void {
  metadata.annotations = { ...metadata.annotations, [ANNOTATION.restartedAt]: new Date().toISOString() };
}

async function start(name: string, flags: WaitFlags, edit: (unit: Unit, kube: Kube) => void): Promise<void> {
  const kube = connect(flags);
  const old = await getUnit(kube, name);
  const pods = flags.wait ? await podsOf(kube, old) : [];
  const unit = await change(kube, name, (current) => edit(current, kube));
  const restarts = restartOf(unit) !== restartOf(old);
  if (!restarts && hasEnded(unit))
    return finish(unit, `has ended. To run it again: ${kube.hint(`restart ${name}`)}`, flags);
  if (!flags.wait) return finish(unit, "is starting.", flags);

  const wait = new Wait(kube, unitStays(kube, name), flags);
  const started = await wait.untilStarted(unit, restarts ? { unit, pods } : undefined);
  wait.end();
  if (conditionOf(started, "Failed")?.status === "True") throw new Error(messageOf(started));
  finish(started, `is ${stateOf(started).text}.`, flags);
}

const change = (kube: Kube, name: string, edit: (unit: Unit) => void): Promise<Unit> =>
  untilStored(async () => {
    const unit = await getUnit(kube, name);
    edit(unit);
    return kube.cluster.replace(unit);
  });

const finish = (unit: Unit, outcome: string, { output }: WaitFlags): void =>
  print(output ? serialize(unit, output) : `Unit ${unit.metadata.name} ${outcome}`);
