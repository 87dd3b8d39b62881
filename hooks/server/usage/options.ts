/** Where and how the server reads GPU usage. */
export interface UsageOptions {
  /** With no slash at the end. Without it, no usage is read. */
  prometheusUrl?: string;
  /** Read for every request, as the CA is, so that either can be rotated. */
  prometheusTokenFile?: string;
  prometheusCaFile?: string;
  /** PromQL for each GPU's highest use within `$window`, in percent. */
  usageQuery: string;
  usageIntervalSeconds: number;
  usageHistoryHours: number;
}

// MIG slices report only the engine's activity. `or` drops a series whose labels the other side has,
// so the second gets a label of its own.
const DCGM_QUERY =
  "max_over_time(DCGM_FI_DEV_GPU_UTIL[$window]) or " +
  'label_replace(100 * max_over_time(DCGM_FI_PROF_GR_ENGINE_ACTIVE[$window]), "engine", "graphics", "", "")';

export const usageDefaults: UsageOptions = {
  usageQuery: DCGM_QUERY,
  usageIntervalSeconds: 30,
  usageHistoryHours: 168,
};
