import { describe, expect, it } from "vitest";
import { readClaims } from "../../hooks/grants/claim.ts";
import { readSlotGrants } from "../../hooks/grants/grant.ts";
import { offerName, readOffers } from "../../hooks/grants/offer.ts";
import { defaultSettings } from "../../hooks/kube/settings.ts";
import { aPool, aUnit, clusterWith, TENANT } from "../fixtures.ts";

const stored = clusterWith(aPool("p"), aUnit("u")).list("ConfigMap");
const readers = {
  offer: (configMaps) => readOffers(configMaps, TENANT, defaultSettings),
  claim: readClaims,
  grant: readSlotGrants,
};

describe.each(Object.entries(readers))("a %s", (kind, read) => {
  const genuine = stored.find(({ data }) => data[kind]);
  const altered = (metadata) => ({ ...genuine, metadata: { ...genuine.metadata, ...metadata } });

  it("is read as Metacontroller wrote it", () => {
    expect(read(stored)).toHaveLength(1);
  });

  it.each([
    ["copied to another namespace", altered({ namespace: "elsewhere" })],
    ["under another name", altered({ name: "copy" })],
    ["with no owner", altered({ ownerReferences: [] })],
    ["owned by another kind", altered({ ownerReferences: [{ ...genuine.metadata.ownerReferences[0], kind: "Job" }] })],
    ["that is not JSON", { ...genuine, data: { [kind]: "{" } }],
    ["with fields missing", { ...genuine, data: { [kind]: "{}" } }],
  ])("is passed over %s", (_how, configMap) => {
    expect(read([configMap])).toEqual([]);
  });

  it("is still read when a later version has added a field", () => {
    const later = JSON.stringify({ ...JSON.parse(genuine.data[kind]), later: true });
    expect(read([{ ...genuine, data: { [kind]: later } }])).toHaveLength(1);
  });
});

it("gives every specName an offer name of its own that Kubernetes takes", () => {
  const names = ["g1.1", "G1.1", "g1-1", "大", "-", "a ".repeat(100)].map(offerName);
  expect(new Set(names).size).toBe(names.length);
  for (const name of names) expect(name).toMatch(/^gpu-offer(-[a-z0-9]+)+$/);
});
