import { GROUP, PLURAL } from "../../hooks/api/group.ts";
import { forbidden } from "../errors.ts";
import { type Cluster, mustGet, type Stored } from "../kube/cluster.ts";
import type { StorageAddress } from "./address.ts";

/** The role `view` reads specs and not data, as with Secrets. Files take the right to edit or to exec. */
export async function storageToRead(cluster: Cluster, address: StorageAddress): Promise<Stored<"GPUStorage">> {
  const { namespace, name } = address;
  const storage = await mustGet(cluster, "GPUStorage", namespace, name);
  const allowed =
    (await cluster.may({ namespace, verb: "update", group: GROUP, resource: PLURAL.GPUStorage, name })) ||
    (await cluster.may({ namespace, verb: "create", resource: "pods", subresource: "exec" }));
  if (allowed) return storage;
  throw forbidden(
    `To read the files of ${name}, you need the right to update that GPUStorage, or to exec into pods of ${namespace}. ` +
      "The role edit has both.",
  );
}
