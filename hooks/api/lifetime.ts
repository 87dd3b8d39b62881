import { z } from "zod";
import { celMatches, text, withRules } from "./rules.ts";

const AMOUNT = "([0-9]{1,6}(?:\\.[0-9]{1,3})?)";
const DURATION = new RegExp(`^(?:${AMOUNT}h)?(?:${AMOUNT}m)?(?:${AMOUNT}s)?$`);

/** The length of a duration such as `1h30m`. */
export function secondsOf(duration: string): number {
  const [, hours = 0, minutes = 0, seconds = 0] = DURATION.exec(duration) ?? [];
  return Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds);
}

export const duration = withRules(
  text(DURATION, 40, "must be hours, minutes and seconds, such as 8h, 1h30m or 45s; for 7d write 168h"),
  {
    rule: `self != '' && (!${celMatches("self", DURATION)} || duration(self) >= duration('1s'))`,
    holds: (self) => !DURATION.test(self) || secondsOf(self) >= 1,
    message: "must be at least 1s; for no limit, remove the field",
  },
);

export const idleFields = {
  after: duration
    .optional()
    .describe(
      "How long all of a unit's GPUs may be idle, such as 30m. Of the pool's and the unit's, the shorter counts.",
    ),
  belowPercent: z.int().min(1).max(100).optional().describe("A GPU that is used less than this is idle. Default: 5."),
};
