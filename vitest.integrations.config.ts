import { defineConfig } from "vitest/config";
import cluster from "./vitest.cluster.config.ts";

// Cluster suites that need programs which the harness does not build, or more time than CI has.
export default defineConfig({ test: { ...cluster.test, include: ["test/integrations/**/*.test.ts"], maxWorkers: 1 } });
