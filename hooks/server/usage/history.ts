import type { PodUsage, UsageReadings } from "../../kube/usage.ts";
import type { UsageOptions } from "./options.ts";
import type { Series } from "./prometheus.ts";
import { type Reading, readingsIn } from "./readings.ts";

/** The newest readings are read again at the next poll, in case their samples arrived late. */
const REREAD_STEPS = 2;
const FIRST_PAGE_STEPS = REREAD_STEPS + 3;
const MAX_PAGE_STEPS = 480;
/** About 2 MiB of JSON. */
const MAX_PAGE_POINTS = 120_000;
/** What a poll may take, on top of a missed one, before the readings count as old. */
const SLACK_SECONDS = 5;

/**
 * Reads backwards from now, a page at a time, until each pod has met a gap, full use, or what `previous`
 * knows of it. Readings fall on multiples of the interval, so every replica gets the same ones.
 */
export async function readUsage(
  query: (start: number, end: number) => Promise<Series[]>,
  { usageIntervalSeconds: step, usageHistoryHours }: UsageOptions,
  now: Date,
  previous?: UsageReadings,
): Promise<UsageReadings> {
  const at = Math.floor(now.getTime() / 1000 / step) * step;
  const historySeconds = usageHistoryHours * 3600;
  const oldest = at - Math.ceil(historySeconds / step) * step;
  const settledAt = previous && previous.at - REREAD_STEPS * step;
  const pods: Record<string, PodUsage> = {};
  const open = new Map<string, PodUsage>();

  let [end, steps] = [at, FIRST_PAGE_STEPS];
  do {
    const start = Math.max(oldest, end - (steps - 1) * step);
    const series = await query(start, end);
    const readings = readingsIn(series);
    for (const [key, byTime] of end === at ? readings : []) {
      const { gpus, percent } = byTime.get(at) ?? {};
      if (!gpus || percent === undefined) continue;
      pods[key] = { gpus, since: at, peaks: [] };
      open.set(key, pods[key]);
    }
    for (const [key, pod] of open) {
      for (let time = end; time >= start && open.has(key); time -= step) {
        const goesOn = extend(pod, time, readings.get(key)?.get(time));
        if (!goesOn || (time === settledAt && join(pod, previous?.pods[key]))) open.delete(key);
      }
    }
    end = start - step;
    steps = Math.min(MAX_PAGE_STEPS, Math.ceil(MAX_PAGE_POINTS / series.length));
  } while (open.size > 0 && end >= oldest);

  return { at, validUntil: at + 2 * step + SLACK_SECONDS, historySeconds, pods };
}

/** Adds the next older reading. False if nothing before it can matter. */
function extend(pod: PodUsage, at: number, { gpus, percent }: Reading = {}): boolean {
  if (gpus !== pod.gpus || percent === undefined) return false;
  pod.since = at;
  addPeak(pod, { at, percent: Math.min(100, Math.floor(percent)) });
  return percent < 100;
}

/** Adds all that is known from before `pod.since`. False if that does not reach up to it. */
function join(pod: PodUsage, known: PodUsage | undefined): boolean {
  if (known?.gpus !== pod.gpus || known.since > pod.since) return false;
  for (const peak of known.peaks) addPeak(pod, peak);
  pod.since = known.since;
  return true;
}

/** Whole percents that only rise: a pod has at most 100 peaks, however long its history. */
function addPeak({ peaks }: PodUsage, peak: PodUsage["peaks"][number]): void {
  if (peak.percent > (peaks.at(-1)?.percent ?? 0)) peaks.push(peak);
}
