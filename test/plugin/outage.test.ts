import { expect, it } from "vitest";
import { Outage } from "../../cli/plugin/outage.ts";
import { refusal } from "../../gateway/kube/refusal.ts";

const [down, forbidden, notInstalled] = [503, 403, 404].map((status) => refusal(status, ""));

it.each([
  ["a missing right", forbidden],
  ["a missing CRD", notInstalled],
])("waits out %s only just after the API server was down", (_what, error) => {
  const outage = new Outage();
  expect(outage.explains(error, 0)).toBe(false);
  expect(outage.explains(down, 1000)).toBe(true);
  expect([outage.explains(error, 20_000), outage.explains(error, 40_000)]).toEqual([true, false]);
});

it("never waits out an error that is not the API server's", () => {
  const outage = new Outage();
  outage.explains(down, 0);
  expect(outage.explains(new Error("Unit a has been deleted."), 1)).toBe(false);
});
