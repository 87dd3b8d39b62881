import fc from "fast-check";
import { expect, it } from "vitest";
import { LogCursor } from "../../cli/plugin/log-cursor.ts";

const timeAt = (ms) => new Date(Date.UTC(2030, 0, 1) + ms).toISOString().replace("Z", "000000Z");

it("passes every line once and unchanged, wherever the reads are cut", () => {
  const line = fc.record({ later: fc.constantFrom(0, 1, 700), text: fc.string({ unit: "grapheme" }) });
  fc.assert(
    fc.property(fc.array(line), fc.array(fc.nat(300)), fc.integer({ min: 1, max: 50 }), (lines, cuts, chunkSize) => {
      let now = 0;
      const log = lines.map(({ later, text }) => {
        now += later;
        return `${timeAt(now)} ${text}\n`;
      });
      log.push(`${timeAt(now)} no newline`);
      const cursor = new LogCursor();
      const passed = [];
      for (const cut of [...cuts, undefined]) {
        const second = cursor.resume()?.slice(0, 19) ?? "";
        const bytes = Buffer.from(log.filter((each) => each >= second).join("")).subarray(0, cut);
        for (let at = 0; at < bytes.length; at += chunkSize)
          passed.push(cursor.take(bytes.subarray(at, at + chunkSize)));
      }
      expect(Buffer.concat([...passed, cursor.rest()]).toString()).toBe(
        `${lines.map(({ text }) => `${text}\n`).join("")}no newline`,
      );
    }),
  );
});

it("keeps a line of standard error that is stamped before the line above it", () => {
  const cursor = new LogCursor();
  cursor.resume();
  expect(cursor.take(Buffer.from(`${timeAt(2)} out\n${timeAt(1)} error\n`)).toString()).toBe("out\nerror\n");
});

it("passes the kubelet's complaint only if there was no log to read", () => {
  const complaint = "unable to retrieve container logs";
  const afterReading = (log) => {
    const cursor = new LogCursor();
    cursor.take(Buffer.from(log));
    cursor.resume();
    return `${cursor.take(Buffer.from(complaint))}${cursor.rest()}`;
  };
  expect([afterReading(""), afterReading(`${timeAt(0)} line\n`)]).toEqual([complaint, ""]);
});
