import { beforeAll, describe } from "vitest";
import { describeCluster } from "../harness/index.ts";
import { admissionTests } from "./tenants/admission.ts";
import { forgeryTests } from "./tenants/forgery.ts";
import { lifecycleTests, removalTest } from "./tenants/lifecycle.ts";
import { podSecurityTests } from "./tenants/pod-security.ts";
import { rightsTests } from "./tenants/rights.ts";
import { Tenants } from "./tenants/tenants.ts";

const options = {
  nodes: { a: { gpus: 4 }, b: { gpus: 4 } },
  // Some distributions police owner references, which takes more rights of Metacontroller.
  apiServerFlags: ["--enable-admission-plugins=OwnerReferencesPermissionEnforcement"],
};

describeCluster("a cluster shared by tenants", options, (cluster) => {
  const tenants = new Tenants(cluster);
  beforeAll(() => tenants.moveIn());

  describe("rights and quota", () => rightsTests(tenants));
  describe("admission", () => admissionTests(tenants));
  describe("Pod Security", () => podSecurityTests(tenants));
  describe("upgrade, restore and reinstall", () => lifecycleTests(tenants));
  describe("a forged offer, claim or grant", () => forgeryTests(tenants));
  removalTest(tenants);
});
