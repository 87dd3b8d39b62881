import { setTimeout as sleep } from "node:timers/promises";
import type { Event } from "kubernetes-types/core/v1.js";
import { unlessForbidden } from "../../gateway/errors.ts";
import { isLive, isReady } from "../../hooks/kube/diagnosis.ts";
import type { Pod } from "../../hooks/kube/objects.ts";
import type { WaitFlags } from "./flags.ts";
import type { Kube } from "./kube.ts";
import { Outage } from "./outage.ts";
import { duration, say } from "./output.ts";
import { podsOf } from "./pods.ts";
import { conditionOf, inOrder, isCurrent, messageOf, type Unit } from "./status.ts";
import { placeOf, readStock } from "./stock.ts";

const EXIT_INTERRUPTED = 130;
const SHORTEST_PAUSE_MS = 250;
const LONGEST_PAUSE_MS = 3000;

/** What a starting pod's events say, and its unit's status does not. */
const TELLING_EVENTS = /^(Pulling|FailedMount|FailedAttachVolume|FailedCreatePodSandBox)$/;

/** These last until somebody changes the unit or the pools. */
const DEAD_ENDS = /^(InvalidSpec|NoSuchSpec|NoSlotFits)$/;

export interface Seen {
  unit: Unit;
  pods: Pod[];
}

/** One command's wait. It prints each new step, and says what is left behind if it ends early. */
export class Wait {
  private readonly began = Date.now();
  private lastStep?: string;
  private readonly told = new Set<string | undefined>();
  private readonly kube: Kube;
  private readonly leftBehind: string;
  private readonly timer?: NodeJS.Timeout;

  /** `leftBehind` is printed after Ctrl-C, a time-out or a failure. */
  constructor(kube: Kube, leftBehind: string, { timeout }: Pick<WaitFlags, "timeout">) {
    this.kube = kube;
    this.leftBehind = leftBehind;
    process.once("SIGINT", this.interrupt);
    // Timers overflow after 24 days.
    if (timeout) this.timer = setTimeout(() => this.expire(timeout), Math.min(timeout * 1000, 2 ** 31 - 1)).unref();
  }

  private readonly interrupt = (): never => {
    say(`\nStopped waiting. ${this.leftBehind}`);
    process.exit(EXIT_INTERRUPTED);
  };

  private expire(seconds: number): never {
    say(`error: Stopped waiting after ${duration(seconds * 1000)}. ${this.leftBehind}`);
    process.exit(1);
  }

  end(): void {
    process.off("SIGINT", this.interrupt);
    clearTimeout(this.timer);
  }

  step(text: string): void {
    if (text !== this.lastStep) say(`${duration(Date.now() - this.began).padStart(6)}  ${text}`);
    this.lastStep = text;
  }

  /** Looks until `look` returns something, and less often as time passes. An outage of the API server is waited out. */
  async until<Result>(look: () => Promise<Result | undefined | false>): Promise<Result> {
    const outage = new Outage();
    for (;;) {
      try {
        const result = await look();
        if (result) return result;
        outage.mayBegin();
      } catch (error) {
        if (!outage.explains(error)) throw error;
        this.step(`${error.message} Trying again.`);
      }
      await sleep(Math.min(SHORTEST_PAUSE_MS + (Date.now() - this.began) / 30, LONGEST_PAUSE_MS));
    }
  }

  /** The unit is read first, so its pods are never older than its status. */
  async look({ metadata }: Unit): Promise<Seen> {
    const unit = await this.kube.cluster.get("GPUUnit", metadata.namespace, metadata.name);
    if (!unit || unit.metadata.uid !== metadata.uid) throw new Error(`Unit ${metadata.name} has been deleted.`);
    return { unit, pods: await podsOf(this.kube, unit) };
  }

  /** Prints what the unit waits for, and throws if it will not start by itself. */
  async report({ unit, pods }: Seen): Promise<void> {
    if (!isCurrent(unit)) return;
    const reason = conditionOf(unit)?.reason ?? "";
    if (DEAD_ENDS.test(reason) || reason === "PodStartupFailed" || unit.status?.phase === "Suspended") {
      throw new Error(`${messageOf(unit)}\n${this.leftBehind}`);
    }
    const place = reason === "StockNotReady" && placeOf(unit, await readStock(this.kube));
    this.step(place ? `${messageOf(unit)} Place in the queue: ${place}.` : messageOf(unit));

    const starting = pods.findLast((pod) => isLive(pod) && pod.spec?.nodeName && pod.status?.phase === "Pending");
    if (!starting) return;
    const fieldSelector = `involvedObject.uid=${starting.metadata.uid}`;
    const events = await unlessForbidden(this.kube.listHere<Event>("events", { fieldSelector }));
    for (const { reason = "", message } of inOrder(events ?? [])) {
      if (TELLING_EVENTS.test(reason) && !this.told.has(message)) say(`${" ".repeat(8)}${message}`);
      this.told.add(message);
    }
  }

  /**
   * Waits until the unit is Ready, or its run has ended, on a pod that was not there `before`. A changed annotation
   * moves no generation, so only a changed status shows that the hooks have seen it.
   */
  untilStarted(unit: Unit, before?: Seen): Promise<Unit> {
    const isOld = (pod: Pod): boolean => before?.pods.some((old) => old.metadata.uid === pod.metadata.uid) ?? false;
    return this.until(async () => {
      const seen = await this.look(unit);
      const { phase } = seen.unit.status ?? {};
      const fresh = seen.pods.filter((pod) => !isOld(pod));
      const isUnchanged = JSON.stringify(seen.unit.status) === JSON.stringify(before?.unit.status);
      const isUp = phase === "Ready" ? fresh.some(isReady) : hasEnded(seen.unit) && !isUnchanged && fresh.length > 0;
      if (isUp && isCurrent(seen.unit)) return seen.unit;

      const isAboutOldPod =
        phase === "Ready" || hasEnded(seen.unit) || seen.pods.some((pod) => isOld(pod) && isLive(pod));
      const isStuck = DEAD_ENDS.test(conditionOf(seen.unit)?.reason ?? "");
      if (isStuck || !(isUnchanged || isAboutOldPod)) await this.report(seen);
      return undefined;
    });
  }
}

export const hasEnded = (unit: Unit): boolean =>
  ["Complete", "Failed"].some((type) => conditionOf(unit, type)?.status === "True");

export const unitStays = (kube: Kube, name: string): string =>
  `Unit ${name} stays, and may hold a GPU.\n` +
  `  See how it is:  ${kube.hint(`describe ${name}`)}\n` +
  `  Delete it:      ${kube.hint(`delete ${name}`)}`;
