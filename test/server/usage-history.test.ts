import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { idleness, steadyUsage } from "../../hooks/index.ts";
import { readUsage } from "../../hooks/server/usage/history.ts";
import { usageDefaults } from "../../hooks/server/usage/options.ts";

const STEP = usageDefaults.usageIntervalSeconds;
const START = Date.parse("2026-03-02T00:00:00Z") / 1000;
const dateAt = (step: number) => new Date((START + step * STEP) * 1000);
const timeAt = (step: number) => dateAt(step).toISOString().replace(".000", "");
const POD = { namespace: "t", name: "unit-0", gpus: 1, runningSince: "2020-01-01T00:00:00Z" };
const RULE = { belowPercent: 5, afterSeconds: 3600 };

/** Answers from `reading(step)`, which is `[percent, gpus]` or nothing, and counts the points of each answer. */
function prometheusWith(reading, pods = 1) {
  const pages: number[] = [];
  const query = async (start: number, end: number) => {
    const times = Array.from({ length: (end - start) / STEP + 1 }, (_, index) => start + index * STEP);
    const known = times.map((time) => [time, reading((time - START) / STEP)]).filter(([, found]) => found);
    const [percent, gpus] = [0, 1].map((field) => known.map(([time, found]) => [time, String(found[field])]));
    pages.push(2 * pods * known.length);
    return Array.from({ length: pods }, (_, index) => ({
      workload_namespace: "t",
      workload_pod: `unit-${index}`,
    })).flatMap((metric) => [
      { metric, values: percent },
      { metric: { ...metric, reading: "gpus" }, values: gpus },
    ]);
  };
  return {
    pages,
    read: (step, previous?, options?) => readUsage(query, { ...usageDefaults, ...options }, dateAt(step), previous),
  };
}

describe("idleness", () => {
  const now = dateAt(1000);
  const idle = steadyUsage(now, { "t/unit-0": { percent: 4, idleSince: dateAt(10) } });

  it.each([
    ["since the last use", POD, RULE, { is: "Idle", since: timeAt(10) }],
    [
      "from the pod's start at the earliest",
      { ...POD, runningSince: timeAt(20) },
      RULE,
      { is: "Idle", since: timeAt(20) },
    ],
    ["the threshold itself as use", POD, { ...RULE, belowPercent: 4 }, { is: "Busy" }],
  ])("counts %s", (_, pod, rule, expected) => {
    expect(idleness(idle, pod, rule, now)).toEqual(expected);
  });

  it.each([
    ["set --prometheus-url", undefined, POD, RULE],
    ["Prometheus is down", { error: "Prometheus is down." }, POD, RULE],
    ["out of date", { ...idle, validUntil: idle.at - 1 }, POD, RULE],
    ["raise --usage-history-hours", idle, POD, { ...RULE, afterSeconds: idle.historySeconds + 1 }],
    ["no recent GPU usage", idle, { ...POD, namespace: "other" }, RULE],
    ["1 of the pod's 2 GPUs", idle, { ...POD, gpus: 2 }, RULE],
    ["no start time", idle, { ...POD, runningSince: "" }, RULE],
  ])("is unknown, and says: %s", (cause, usage, pod, rule) => {
    expect(idleness(usage, pod, rule, now)).toEqual({ is: "Unknown", cause: expect.stringContaining(cause) });
  });
});

describe("the history of GPU usage", () => {
  const aReading = fc.oneof(
    { weight: 12, arbitrary: fc.tuple(fc.constantFrom(0, 0.5, 2, 4.9), fc.constant(2)) },
    { weight: 3, arbitrary: fc.tuple(fc.integer({ min: 0, max: 120 }), fc.constant(2)) },
    { weight: 1, arbitrary: fc.constantFrom(undefined, [0, 1], ["NaN", 2], [-1, 2]) },
  );

  it("gives a replica that polls, one that misses polls and a new one the answer of a plain scan", async () => {
    const steps = fc.array(fc.record({ reading: aReading, polled: fc.boolean() }), { minLength: 1, size: "medium" });
    const property = fc.asyncProperty(steps, fc.integer({ min: 1, max: 100 }), async (history, belowPercent) => {
      const { read } = prometheusWith((step) => history[step]?.reading);
      const isWhole = (step) => history[step]?.reading?.[1] === 2 && history[step].reading[0] >= 0;
      const isIdle = (step) => isWhole(step) && history[step].reading[0] < belowPercent;
      let polling: Awaited<ReturnType<typeof read>>;
      for (const [step, { polled }] of history.entries()) {
        if (!polled) continue;
        let first = step;
        while (isIdle(first) && isWhole(first - 1)) first--;
        const expected = isIdle(step)
          ? { is: "Idle", since: timeAt(first) }
          : { is: isWhole(step) ? "Busy" : "Unknown" };
        polling = await read(step, polling);
        for (const usage of [polling, await read(step)]) {
          expect(idleness(usage, { ...POD, gpus: 2 }, { ...RULE, belowPercent }, dateAt(step))).toMatchObject(expected);
        }
      }
    });
    await fc.assert(property, { numRuns: 300 });
  });

  it("notices use that reaches Prometheus late", async () => {
    let late = 0;
    const { read } = prometheusWith((step) => step >= 0 && [step === 9 ? late : 0, 1]);
    const before = await read(10);
    late = 50;
    expect(idleness(await read(11, before), POD, RULE, dateAt(11))).toEqual({ is: "Idle", since: timeAt(9) });
  });

  it("keeps its answer for a pod that has been idle for longer than it looks back", async () => {
    const { read } = prometheusWith(() => [0, 1]);
    const first = await read(0, undefined, { usageHistoryHours: 1 });
    const later = await read(50, first, { usageHistoryHours: 1 });
    expect(idleness(later, POD, RULE, dateAt(50))).toEqual({ is: "Idle", since: timeAt(-120) });
  });

  it("reads 1,000 pods in pages of bounded size, keeps 100 peaks each at most, and then needs one small page", async () => {
    const { read, pages } = prometheusWith((step) => [Math.max(0, -step / 4), 1], 1000);
    const usage = await read(0);
    expect(Object.values(usage.pods).map(({ peaks }) => peaks.length)).toEqual(Array(1000).fill(100));
    expect(Math.max(...pages)).toBeLessThanOrEqual(120_000);

    pages.length = 0;
    await read(1, usage);
    expect(pages).toEqual([10_000]);
  });
});
