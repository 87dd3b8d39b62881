import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { createApp } from "../../hooks/index.ts";
import { LABEL } from "../../hooks/kube/labels.ts";
import { aPool, aStorage, aUnit, clusterWith, SEED, TENANT } from "../fixtures.ts";

// For a long run: FUZZ_RUNS=2000 FUZZ_SEED=$RANDOM npx vitest run odd-requests
const numRuns = Number(process.env.FUZZ_RUNS ?? 40);
const options = { numRuns, seed: Number(process.env.FUZZ_SEED ?? 1) };

const ssh = { enabled: true, authorizedKeys: ["ssh-ed25519 AAAA"] };
const busy = clusterWith(
  aPool("small", { replicas: 3 }),
  aStorage("data", { prepare: SEED, accessor: { enabled: true } }),
  aUnit("first", { mounts: ["data"], ssh, template: { ports: [{ name: "http", port: 80 }] } }),
)
  .setPods({ owner: "Job" }, "hangs")
  .apply(aStorage("copy", { prepare: { fromStorageName: "data" } }), aUnit("second", { mounts: ["data"] }));
const REQUESTS = [
  ["pool", busy.request("GPUStockPool", "small")],
  ["unit", busy.request("GPUUnit", "first")],
  ["unit", busy.request("GPUUnit", "second")],
  ["storage", busy.request("GPUStorage", "data")],
  ["storage", busy.request("GPUStorage", "copy")],
] as const;

const oddValue = fc.oneof(
  fc.constantFrom(
    undefined,
    null,
    "",
    "__proto__",
    "constructor",
    "\ud800",
    -1,
    1e308,
    0.5,
    true,
    [],
    [null],
    {},
    { toString: 1 },
  ),
  fc.jsonValue({ maxDepth: 2 }),
);

const parsedOrText = (text: string): unknown => (text.startsWith("{") ? JSON.parse(text) : text);

/** Every place in a value, and inside the JSON that its annotations and ConfigMaps hold. */
function placesIn(value: unknown): string[][] {
  const inner = typeof value === "string" ? parsedOrText(value) : value;
  if (typeof inner !== "object" || inner === null) return [];
  return Object.entries(inner).flatMap(([key, field]) => [[key], ...placesIn(field).map((rest) => [key, ...rest])]);
}

function withValueAt(value, [key, ...rest]: string[], odd: unknown) {
  if (key === undefined) return odd;
  if (typeof value === "string") return JSON.stringify(withValueAt(JSON.parse(value), [key, ...rest], odd));
  return Object.assign(Array.isArray(value) ? [...value] : { ...value }, { [key]: withValueAt(value[key], rest, odd) });
}

/** The value with one place, among those allowed, made odd. */
const damaged = (value: unknown, allowed: (place: string[]) => boolean = () => true) =>
  fc
    .tuple(fc.noBias(fc.constantFrom(...placesIn(value).filter(allowed))), oddValue)
    .map(([place, odd]) => ({
      damage: `${place.join(" > ")} = ${JSON.stringify(odd)}`,
      value: withValueAt(value, place, odd),
    }))
    .map((drawn) => ({ ...drawn, [fc.toStringMethod]: () => drawn.damage }));

const app = createApp();
const post = (path: string, body: BodyInit) => app.request(path, { method: "POST", body });
const claimsIn = (objects) =>
  objects.filter((object) => object?.kind === "PersistentVolumeClaim").map(({ metadata }) => metadata.name);

describe("the server", () => {
  it("refuses any bytes, any JSON and any request cut short with 400", async () => {
    const whole = JSON.stringify(REQUESTS[0][1]);
    const body = fc.oneof(
      fc.uint8Array(),
      fc.json(),
      fc.nat(whole.length - 1).map((length) => whole.slice(0, length)),
    );
    const path = fc.constantFrom("/pool/sync", "/unit/sync", "/storage/sync", "/storage/customize");
    await fc.assert(
      fc.asyncProperty(path, body, async (path, body) => (await post(path, body)).status === 400),
      options,
    );
  });

  it("survives a parent that is nested deeper than the stack", async () => {
    const [, request] = REQUESTS[3];
    const body = JSON.stringify({ ...request, parent: { ...request.parent, spec: "@" } }).replace(
      '"@"',
      `${"[".repeat(1e5)}${"]".repeat(1e5)}`,
    );
    expect(claimsIn((await (await post("/storage/sync", body)).json()).children)).toEqual(["data"]);
  });

  it.each(REQUESTS)(
    "answers a damaged %s request with an error, or with every PVC that it showed (%#)",
    async (route, request) => {
      const property = fc.asyncProperty(damaged(request), async ({ value }) => {
        const response = await post(`/${route}/sync`, JSON.stringify(value));
        const body = await response.json();
        if (!response.ok) return void expect(Object.keys(body)).toEqual(["error"]);
        const shown = claimsIn(Object.values(value.children["PersistentVolumeClaim.v1"] ?? {}));
        expect(claimsIn(body.children)).toEqual(expect.arrayContaining(shown));
      });
      await fc.assert(property, options);
    },
  );

  it.each(REQUESTS)(
    "never fails on a %s's own spec or status, and drops nothing for an invalid spec (%#)",
    async (route, request) => {
      const own = ([root, part]: string[]) => root === "parent" && (part === "spec" || part === "status");
      const names = (objects) => objects.map(({ kind, metadata }) => `${kind}/${metadata.name}`).sort();
      const property = fc.asyncProperty(damaged(request, own), async ({ value }) => {
        const [rules, response] = await Promise.all(
          ["customize", "sync"].map((hook) => post(`/${route}/${hook}`, JSON.stringify(value))),
        );
        expect([rules.status, response.status]).toEqual([200, 200]);
        const { children, status } = await response.json();
        if (status.conditions[0].reason !== "InvalidSpec") return;
        expect(names(children)).toEqual(names(Object.values(request.children).flatMap(Object.values)));
      });
      await fc.assert(property, options);
    },
  );
});

describe("a neighbour", () => {
  const fewRuns = { ...options, numRuns: Math.ceil(numRuns / 8) };

  it.each([
    ["GPUUnit", aUnit("odd", { mounts: ["data"], gpu: 1 })],
    ["GPUStorage", aStorage("odd", { prepare: { fromStorageName: "data" } })],
    ["GPUStockPool", aPool("odd", { specName: "other" })],
  ] as const)("that is an odd %s blocks nobody", (_kind, neighbour) => {
    const property = fc.property(
      damaged(neighbour, ([root]) => root === "spec"),
      ({ value }) => {
        const cluster = clusterWith(
          value,
          aPool("small", { replicas: 2 }),
          aStorage("data", { accessMode: "ReadWriteMany" }),
        );
        expect(cluster.apply(aUnit("next", { mounts: ["data"] })).unit("next").phase).toBe("Ready");
      },
    );
    fc.assert(property, fewRuns);
  });

  it("whose claim is malformed blocks neither the pool nor the storage", () => {
    // Claims of units that wait for the storage, and that hold it and a slot.
    const claims = busy.list("ConfigMap").filter(({ metadata }) => metadata.labels?.[LABEL.contents] === "claim");
    const [pool, storage] = [REQUESTS[0][1], REQUESTS[3][1]];
    const malformed = fc.oneof(...claims.map((claim) => damaged(claim, ([root]) => root === "data")));
    const property = fc.asyncProperty(malformed, async ({ value }) => {
      const owner = { ...value.metadata.ownerReferences[0], name: "odd", uid: "odd" };
      const claim = { ...value, metadata: { ...value.metadata, name: "gpu-claim-odd", ownerReferences: [owner] } };
      for (const [route, request] of [
        ["pool", pool],
        ["storage", storage],
      ] as const) {
        const related = {
          ...request.related,
          "ConfigMap.v1": { ...request.related["ConfigMap.v1"], [`${TENANT}/gpu-claim-odd`]: claim },
        };
        const response = await post(`/${route}/sync`, JSON.stringify({ ...request, related }));
        const granted = (await response.json()).children
          .filter(({ data }) => data?.grant)
          .map(({ data }) => JSON.parse(data.grant).unit.name);
        expect(granted).toEqual(["first"]);
      }
    });
    return fc.assert(property, options);
  });
});
