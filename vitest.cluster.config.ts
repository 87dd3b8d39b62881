import { availableParallelism } from "node:os";
import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["test/cluster/**/*.test.ts"],
    globalSetup: "test/harness/global-setup.ts",
    reporters: ["verbose"],
    // Each file has a control plane of its own, and spends much of its time waiting.
    maxWorkers: Math.min(4, availableParallelism()),
    testTimeout: 420_000,
    hookTimeout: 420_000,
    expect: { poll: { timeout: 120_000, interval: 200 } },
  },
});
