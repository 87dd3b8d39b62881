export const GROUP = "runtime.lokiwager.io";
export const VERSION = "v1alpha1";
export const API_VERSION = `${GROUP}/${VERSION}`;

export type Kind = "GPUStockPool" | "GPUUnit" | "GPUStorage";

/** Each kind's resource name in API paths and RBAC rules. */
export const PLURAL: Record<Kind, string> = {
  GPUStockPool: "gpustockpools",
  GPUUnit: "gpuunits",
  GPUStorage: "gpustorages",
};
