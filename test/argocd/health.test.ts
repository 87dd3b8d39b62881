import { describe, expect, it } from "vitest";
import { STATUSES } from "../api/statuses.ts";
import { healthOf, runLua } from "./argo.ts";

const HEALTH_BY_REASON = {
  Healthy: `DeploymentReady ScaledToZero UnitReady Completed Suspended Expired Idle StorageReady
    WaitingForFirstConsumer`,
  Degraded: `InvalidSpec PodStartupFailed RunFailed DeploymentSyncFailed ServiceSyncFailed SpecNameTaken
    StorageClaimLost ClaimNotOwned StoragePrepareFailed`,
  Progressing: `DeploymentProgressing Unschedulable UnitProgressing StockNotReady StorageNotReady StorageInUse NoSuchSpec
    NoSlotFits QuotaExceeded ReferenceNotReady NodeUnavailable StoragePending StoragePreparePending StoragePrepareRunning`,
};
const BROKEN_PARTS = ["UnitSSHFailed", "StorageAccessorFailed", "StorageResizeRefused"];

const readyOf = ({ status }) => status.conditions.find(({ type }) => type === "Ready");
const after = (object, seconds) => new Date(Date.parse(object.status.lastSyncTime) + seconds * 1000);
const saying = (reason) => structuredClone(STATUSES.find(({ object }) => readyOf(object).reason === reason).object);
const healthAfter = (object, seconds) => healthOf(object, after(object, seconds)).status;

it.each(STATUSES)("$title has its health and our message, and never holds a wave for good", ({ object }) => {
  const broken =
    object.status.phase === "Ready" && object.status.conditions.find(({ reason }) => BROKEN_PARTS.includes(reason));
  const { reason, message } = broken || readyOf(object);
  const status = broken
    ? "Degraded"
    : Object.keys(HEALTH_BY_REASON).find((health) => HEALTH_BY_REASON[health].split(/\s+/).includes(reason));

  expect(healthOf(object, after(object, 0))).toEqual({ status, message: `${reason}: ${message}` });
  expect(healthAfter(object, 86_400)).toBe(status === "Healthy" ? "Healthy" : "Degraded");
});

it.each([
  ["Succeeded", "Completed", 86_400, "Healthy"],
  ["Failed", "RunFailed", 0, "Degraded"],
  ["Suspended", "Idle", 86_400, "Healthy"],
  ["Pending", "ReferenceNotReady", 60, "Progressing"],
  ["Pending", "ReferenceNotReady", 61, "Degraded"],
])("a unit that is %s with the reason %s is, %i s later, %s", (phase, reason, seconds, health) => {
  const object = saying("Suspended");
  object.status.phase = phase;
  readyOf(object).reason = reason;
  expect(healthAfter(object, seconds)).toBe(health);
});

describe("a status of an older spec", () => {
  it.each(["UnitReady", "PodStartupFailed", "StorageReady", "DeploymentReady"])(
    "is Progressing, though it says %s",
    (reason) => {
      const object = saying(reason);
      object.metadata.generation++;
      expect(healthAfter(object, 86_400)).toBe("Progressing");
    },
  );

  it("turns Degraded when the hooks never see the edit", () => {
    const object = saying("UnitReady");
    object.metadata.generation++;
    object.metadata.managedFields = [{ time: after(object, 5000).toISOString().replace(".000", "") }];
    expect([healthAfter(object, 6800), healthAfter(object, 6801)]).toEqual(["Progressing", "Degraded"]);
  });
});

describe("a wait", () => {
  it("for a first status ends too", () => {
    const { status: _, ...object } = saying("UnitReady");
    const created = Date.parse(object.metadata.creationTimestamp);
    expect([0, 1801].map((seconds) => healthOf(object, new Date(created + seconds * 1000)).status)).toEqual([
      "Progressing",
      "Degraded",
    ]);
  });

  it.each([
    ["StockNotReady", undefined, 1800],
    ["NoSuchSpec", undefined, 60],
    ["StoragePrepareRunning", "7200", 7200],
    ["StoragePrepareRunning", "two hours", 1800],
  ])("for %s, with the deadline annotation %s, lasts %i s", (reason, deadline, seconds) => {
    const object = saying(reason);
    object.metadata.annotations = { "runtime.lokiwager.io/progress-deadline-seconds": deadline };
    expect([healthAfter(object, seconds), healthAfter(object, seconds + 1)]).toEqual(["Progressing", "Degraded"]);
  });

  it("starts anew with an edit, but not with a change of status", () => {
    const object = saying("StockNotReady");
    readyOf(object).lastTransitionTime = "2020-01-01T00:00:00Z";
    const time = object.status.lastSyncTime;
    object.metadata.managedFields = [{ time: "2020-01-01T00:00:00Z" }, { time, subresource: "status" }];
    expect(healthAfter(object, 0)).toBe("Degraded");
    object.metadata.managedFields.push({ time });
    expect(healthAfter(object, 0)).toBe("Progressing");
  });
});

it.each(['string.len("a")', '("a"):len()', "math.floor(1)", "os.time()", 'require("os").getenv("A")'])(
  "these tests, like Argo CD, give a script no %s",
  (call) => {
    expect(() => runLua(`return ${call}`, {}, new Date())).toThrow("attempt to");
  },
);
