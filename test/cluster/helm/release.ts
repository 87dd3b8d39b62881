import { cpSync, mkdtempSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, it } from "vitest";
import { parse } from "yaml";
import { installYaml } from "../../../cli/install/render.ts";
import { packagePath } from "../../../cli/package-path.ts";
import type { Cluster } from "../../harness/cluster.ts";
import { goTool } from "../../harness/go-tools.ts";
import { renderChart } from "../../harness/helm.ts";
import { attempt, run } from "../../harness/process.ts";

const { version, dependencies } = JSON.parse(readFileSync(packagePath("package.json"), "utf8"));
const { steps } = parse(readFileSync(packagePath(".github/workflows/release.yaml"), "utf8")).jobs.release;

/** The steps that publish nothing run here as they are written. */
export function releaseTests(cluster: Cluster) {
  async function runStep(id, { tag = `v${version}`, cwd = packagePath() } = {}) {
    const temp = mkdtempSync(cluster.host.path("runner-"));
    const env = {
      PATH: `${dirname(await goTool("helm"))}:${process.env.PATH}`,
      GITHUB_REF_NAME: tag,
      GITHUB_REPOSITORY_OWNER: "Some-Owner",
      GITHUB_OUTPUT: join(temp, "output"),
      RUNNER_TEMP: temp,
    };
    return { temp, ...(await attempt(["bash", "-ec", steps.find((step) => step.id === id).run], { cwd, env })) };
  }

  it("passes actionlint, as the other workflows do", async () => {
    const files = readdirSync(packagePath(".github/workflows")).map((name) => packagePath(".github/workflows", name));
    expect(await attempt([await goTool("actionlint"), ...files])).toMatchObject({ code: 0, stdout: "" });
  });

  it("takes the version from the tag, and refuses a tag that differs from the package", async () => {
    const { temp } = await runStep("version");
    expect(readFileSync(join(temp, "output"), "utf8")).toBe(`registry=ghcr.io/some-owner\nversion=${version}\n`);
    expect(await runStep("version", { tag: "v99.0.0" })).toMatchObject({
      code: 1,
      stderr: expect.stringContaining(`says ${version}`),
    });
  });

  it("makes a chart that needs no clone, a one-file install, an SBOM and their checksums", async () => {
    // Built apart, because other suites read and rebuild this checkout's dist/.
    const cwd = mkdtempSync(cluster.host.path("checkout-"));
    for (const name of ["package.json", "package-lock.json"]) cpSync(packagePath(name), join(cwd, name));
    for (const name of ["charts", "manifests", "crds", "compositecontrollers", "node_modules"]) {
      symlinkSync(packagePath(name), join(cwd, name));
    }
    const compile = ["npx", "tsc", "-p", "tsconfig.build.json", "--noCheck", "--outDir", join(cwd, "dist")];
    await run(compile, { cwd: packagePath() });

    const { temp, code, stderr } = await runStep("files", { cwd });
    expect(code, stderr).toBe(0);
    const out = join(temp, "release");
    const read = (name) => readFileSync(join(out, name), "utf8");
    const packages = JSON.parse(read("sbom.spdx.json")).packages.map(({ name }) => name);

    expect(await renderChart({}, join(out, `gpu-runtime-${version}.tgz`))).toEqual(await renderChart());
    expect(read("install.yaml")).toBe(installYaml({}));
    expect(packages).toEqual(expect.arrayContaining(Object.keys(dependencies)));
    expect(packages).not.toContain("vitest");
    expect((await run(["sha256sum", "--check", "checksums.txt"], { cwd: out })).match(/: OK/g)).toHaveLength(3);
  });
}
