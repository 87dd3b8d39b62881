import { describe, expect, it } from "vitest";
import { claimSpec, converted, core, deployment, gpu, podOf, pvc, workload } from "./inputs.ts";

const data = { volumes: [{ name: "v", persistentVolumeClaim: { claimName: "data" } }] };
const at = (mountPath: string, fields = {}) => ({ volumeMounts: [{ name: "v", mountPath, ...fields }] });
const server = deployment(at("/data"), data);
const init = (fields: object) => ({ initContainers: [{ name: "fetch", image: "a", ...fields }] });

describe("a PVC that the input defines", () => {
  it("becomes a storage, with a note on one that exists already", () => {
    const mounts = [
      { name: "v", mountPath: "models/", subPath: "a", readOnly: true },
      { name: "v", mountPath: "/out" },
    ];
    const { objects, spec, warnings, notes } = converted([
      pvc({ storageClassName: "fast", accessModes: ["ReadWriteMany"] }),
      deployment({ volumeMounts: mounts }, data),
    ]);
    expect(objects[0]).toMatchObject({
      kind: "GPUStorage",
      metadata: { name: "data" },
      spec: { size: "10Gi", storageClassName: "fast", accessMode: "ReadWriteMany" },
    });
    expect(spec.storageMounts).toEqual([
      { name: "data", mountPath: "/models", subPath: "a", readOnly: true },
      { name: "data", mountPath: "/out" },
    ]);
    expect([spec.volumes, spec.template, warnings]).toEqual([undefined, undefined, ""]);
    expect(notes).toMatch(/ClaimNotOwned.*--prune/);
  });

  it("stays writable where an init container fills it", () => {
    const { spec, warned } = converted([
      pvc(),
      deployment(at("/data", { readOnly: true }), { ...data, ...init(at("/data")) }),
    ]);
    expect([spec.storageMounts, spec.initContainers]).toEqual([
      [{ name: "data", mountPath: "/data" }],
      [{ name: "fetch", image: "a" }],
    ]);
    expect(warned).toEqual(["containers[0].volumeMounts[0]"]);
  });

  it("is mounted at an init container's path too", () => {
    const { spec, warned } = converted([pvc(), deployment(at("/data"), { ...data, ...init(at("/mnt")) })]);
    expect(spec.storageMounts.map(({ mountPath }) => mountPath)).toEqual(["/data", "/mnt"]);
    expect(warned).toEqual(["initContainers[0].volumeMounts[0]"]);
  });

  const scratchAtData = {
    volumes: [...data.volumes, { name: "tmp", emptyDir: {} }],
    ...init({ volumeMounts: [{ name: "tmp", mountPath: "/data" }] }),
  };
  const download = workload(
    "Job",
    podOf({ resources: {}, ...at("/data") }, { ...data, restartPolicy: "Never" }),
    {},
    "download",
  );

  it.each([
    ["is bound", pvc({ volumeName: "pv-1" }), [server], "a volume that exists"],
    ["has a source", pvc({ dataSource: { kind: "PersistentVolumeClaim", name: "a" } }), [server], "no dataSource"],
    ["has no class", pvc({ storageClassName: "" }), [server], "of no class"],
    ["is read-only", pvc({ accessModes: ["ReadOnlyMany"] }), [server], "ReadOnlyMany"],
    ["may bind a volume of the input", pvc(), [server, core("PersistentVolume", "disk", {})], "PersistentVolume/disk"],
    ["is shared by two units", pvc(), [server, { ...server, metadata: { name: "b" } }], "one unit at a time"],
    ["is shared with a Job that stays", pvc(), [server, download], "Job/download mounts it too"],
    ["is mounted by an expression", pvc(), [deployment(at("/data", { subPathExpr: "$(A)" }), data)], "subPathExpr"],
    ["has another volume at its path", pvc(), [deployment(at("/data"), scratchAtData)], "something else at /data"],
  ])("stays as it is if it %s", (_, claim, others, why) => {
    const { objects, spec, notes } = converted([claim, ...others]);
    expect(objects[0]).toEqual(claim);
    expect([spec.storageMounts, spec.volumes[0]]).toEqual([undefined, data.volumes[0]]);
    expect(notes).toContain(why);
  });
});

describe("a PVC that is only referred to", () => {
  it("stays a plain volume, and no storage is made", () => {
    const { kinds, spec, warnings } = converted([server]);
    expect([kinds, spec.volumes, spec.template, warnings]).toEqual([["GPUUnit"], data.volumes, at("/data"), ""]);
  });

  it("is not the one of that name in another namespace", () => {
    const within = (namespace, object) => ({ ...object, metadata: { ...object.metadata, namespace } });
    expect(converted([within("a", pvc()), within("b", server)]).spec.volumes).toEqual(data.volumes);
  });
});

describe("a StatefulSet's claim template", () => {
  const set = (spec = {}) =>
    workload("StatefulSet", podOf(at("/data")), {
      volumeClaimTemplates: [{ metadata: { name: "v" }, spec: { ...claimSpec, ...spec } }],
    });

  it("becomes a storage with the name of the first pod's PVC, so that no empty one takes its place", () => {
    const { objects, spec, warned } = converted([set()]);
    expect(objects[0]).toMatchObject({ kind: "GPUStorage", metadata: { name: "v-llm-0" } });
    expect([spec.storageMounts, warned]).toEqual([
      [{ name: "v-llm-0", mountPath: "/data" }],
      ["spec.volumeClaimTemplates[0]"],
    ]);
  });

  it.each([
    ["a PVC of that name, if it cannot be a storage", [set({ accessModes: ["ReadOnlyMany"] })]],
    ["the PVC that the input has from the cluster", [pvc({ volumeName: "pv-1" }, "v-llm-0"), set()]],
  ])("becomes %s", (_, input) => {
    const { objects, kinds, spec } = converted(input);
    expect([kinds, objects[0].metadata.name]).toEqual([["PersistentVolumeClaim", "GPUUnit"], "v-llm-0"]);
    expect(spec.volumes).toEqual([{ name: "v", persistentVolumeClaim: { claimName: "v-llm-0" } }]);
  });
});

describe("other volumes", () => {
  const withVolume = (source, container, pod = {}) =>
    converted([deployment(container, { volumes: [{ name: "v", ...source }], ...pod })]);

  it.each([
    ["its limit", { emptyDir: { medium: "Memory", sizeLimit: "2Gi" } }, "2Gi", 0],
    ["all of the memory", { emptyDir: { medium: "Memory" } }, "16Gi", 0],
    ["the default, with a warning", { hostPath: { path: "/dev/shm" } }, undefined, 1],
  ])("give /dev/shm %s", (_, source, shmSize, warnings) => {
    const { spec, warned } = withVolume(source, { ...at("/dev/shm/"), ...gpu({ memory: "16Gi" }) });
    expect([spec.shmSize, spec.volumes, spec.template, warned.length]).toEqual([
      shmSize,
      undefined,
      undefined,
      warnings,
    ]);
  });

  it.each(["hostPath", "gcePersistentDisk"])("lose a %s and its mounts", (kind) => {
    const { spec, warned } = withVolume({ [kind]: { path: "/models" } }, at("/models"));
    expect([spec.volumes, spec.template]).toEqual([undefined, undefined]);
    expect(warned).toEqual(["containers[0].volumeMounts[0]", `volumes[0].${kind}`]);
  });

  it("keep a download through a hostPath working, as an emptyDir", () => {
    const { spec, warned } = withVolume({ hostPath: { path: "/models" } }, at("/models"), init(at("/models")));
    expect([spec.volumes, warned]).toEqual([[{ name: "v", emptyDir: {} }], ["volumes[0].hostPath"]]);
  });

  it("are an emptyDir with no source, and are renamed where the name is ours", () => {
    const { spec } = withVolume({ name: "shm", emptyDir: null }, at("/scratch", { name: "shm" }));
    expect([spec.volumes, spec.template]).toEqual([
      [{ name: "my-shm", emptyDir: {} }],
      at("/scratch", { name: "my-shm" }),
    ]);
  });
});
