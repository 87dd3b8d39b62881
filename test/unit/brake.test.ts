import { describe, expect, it } from "vitest";
import { LABEL } from "../../hooks/kube/labels.ts";
import { anOnDemandUnit, clusterUsing } from "../fixtures.ts";

const DEAD_GPU = { rejected: "UnexpectedAdmissionError", message: "no healthy devices present" };
const isBrake = ({ metadata }) => metadata.labels[LABEL.brake] === "u";

/** The in-memory ReplicaSet pauses 10 s after every three rejections, so a burst takes it longer. */
const braked = () =>
  clusterUsing({ settings: { grantTimeoutSeconds: 120 } })
    .setPods({ unit: "u" }, DEAD_GPU)
    .apply(anOnDemandUnit("u"))
    .advance(20);

describe("a unit whose pods its node keeps rejecting", () => {
  it("holds the next one back, and reports the node's cause and not the scheduler's", () => {
    const cluster = braked();
    expect(cluster.pods(isBrake)).toHaveLength(1);
    expect(cluster.pod({ unit: "u" }).spec.nodeName).toBeUndefined();
    expect(cluster.unit("u")).toMatchObject({
      reason: "PodStartupFailed",
      message: expect.stringContaining(DEAD_GPU.message),
    });
  });

  it("tries again, and runs once the node is mended", () => {
    const cluster = braked().setPods({ unit: "u" }, "runs").advance(30);
    expect(cluster.unit("u").ready).toBe(true);
    expect(cluster.pods(isBrake)).toEqual([]);
  });

  it("starts a changed spec at once", () => {
    const cluster = braked().setPods({ image: "other:1" }, "runs").edit("GPUUnit", "u", { image: "other:1" });
    expect(cluster.unit("u").ready).toBe(true);
  });
});
