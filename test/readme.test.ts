import { readdirSync, readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { packagePath } from "../cli/package-path.ts";
import { objectsIn } from "./harness/client.ts";
import { run } from "./harness/process.ts";
import { gpuRuntime } from "./harness/product.ts";
import { codeBlock } from "./manual.ts";

const README = packagePath("README.md");
const QUICKSTART = packagePath("examples/quickstart");

describe("the README", () => {
  it("shows the objects of the quickstart", () => {
    const files = readdirSync(QUICKSTART).map((file) => readFileSync(`${QUICKSTART}/${file}`, "utf8"));
    expect(objectsIn(codeBlock("README.md", "kind: GPUUnit"))).toEqual(files.flatMap(objectsIn));
  });

  it("shows what plan prints (vitest --update rewrites it)", async () => {
    const command = "$ npx gpu-runtime plan examples/quickstart\n";
    const printed = await run(gpuRuntime("plan", QUICKSTART));
    const page = readFileSync(README, "utf8").replace(codeBlock("README.md", command), () => command + printed);
    await expect(page).toMatchFileSnapshot(README);
  }, 60_000);
});
