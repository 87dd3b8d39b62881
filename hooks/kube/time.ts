/** A time as the API server writes it: whole seconds, in UTC. */
export const timestamp = (time: Date): string => `${time.toISOString().slice(0, 19)}Z`;

/** Seconds from a timestamp to now; negative before it, and zero when there is none to count from. */
export function secondsSince(time: string | undefined, now: Date): number {
  const elapsed = (now.getTime() - Date.parse(time ?? "")) / 1000;
  return Number.isNaN(elapsed) ? 0 : elapsed;
}

/** The shortest of the delays that still lie ahead, in whole seconds. */
export function soonest(...delays: (number | undefined)[]): number | undefined {
  const ahead = delays.filter((delay): delay is number => delay !== undefined && delay > 0);
  return ahead.length > 0 ? Math.ceil(Math.min(...ahead)) : undefined;
}

export const timeAfter = (now: Date, seconds: number): string => timestamp(new Date(now.getTime() + seconds * 1000));

/** The latest of these timestamps, which sort as text. */
export const latest = (...times: (string | undefined)[]): string | undefined =>
  times.reduce((best, time) => (time !== undefined && time > (best ?? "") ? time : best), undefined);

export const earliest = (...times: (string | undefined)[]): string | undefined =>
  times.filter((time) => time !== undefined).sort()[0];
