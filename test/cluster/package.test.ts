import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { packagePath } from "../../cli/package-path.ts";
import { kubernetesBinaries } from "../harness/binaries.ts";
import { objectsIn } from "../harness/client.ts";
import { Host } from "../harness/host.ts";
import { attempt, type Command, run } from "../harness/process.ts";
import { hooksDaemon } from "../harness/product.ts";
import { copyRepository } from "./install/kustomizations.ts";

const NPM_FLAGS = ["--prefer-offline", "--no-audit", "--no-fund"];
const SLOW = 900_000;

const EXAMPLES = [...readFileSync(packagePath("docs/library.md"), "utf8").matchAll(/```ts\n(.*?)```/gs)];

describe("the package, installed outside the checkout", () => {
  const root = mkdtempSync(join(tmpdir(), "gpu-runtime-package-"));
  const source = join(root, "source");
  const host = new Host();

  beforeAll(async () => {
    await copyRepository(source);
    const git = (...args: string[]) =>
      run(["git", "-c", "user.name=test", "-c", "user.email=", ...args], { cwd: source });
    await git("init");
    await git("add", ".");
    await git("commit", "--message=Copy the checkout");
  });

  afterAll(async () => {
    await host.close();
    rmSync(root, { recursive: true, force: true });
  });

  async function expectToServe(command: Command) {
    const port = await host.port();
    const hooks = hooksDaemon(host, { port, command, settings: () => ({}) });
    await hooks.start();
    const parent = {
      apiVersion: "runtime.lokiwager.io/v1alpha1",
      kind: "GPUStorage",
      metadata: { name: "data", namespace: "team", uid: "1", generation: 1 },
      spec: { size: "1Gi" },
    };
    const body = JSON.stringify({ parent });
    const answer = await fetch(`http://127.0.0.1:${port}/storage/customize`, { method: "POST", body });
    expect(await answer.text()).toContain("persistentvolumeclaims");
    await hooks.stop();
  }

  const origins = {
    "a local Git URL": async () => `git+file://${source}`,
    "npm pack in a new clone": async () => {
      await run(["npm", "ci", ...NPM_FLAGS], { cwd: source });
      expect(await run(["npx", "--no", "--", "gpu-runtime", "--version"], { cwd: source })).toMatch(/^\d+\.\d+/);
      await run(["npm", "pack"], { cwd: source });
      return join(source, String(readdirSync(source).find((file) => file.endsWith(".tgz"))));
    },
  };

  describe.each(Object.entries(origins))("from %s", (name, origin) => {
    const cwd = join(root, name);
    const command = join(cwd, "node_modules/.bin/gpu-runtime");

    beforeAll(async () => {
      mkdirSync(cwd);
      writeFileSync(join(cwd, "package.json"), JSON.stringify({ type: "module" }));
      await run(["npm", "install", ...NPM_FLAGS, await origin()], { cwd });
    }, SLOW);

    it("holds what it needs to run and no more", () => {
      expect(
        readdirSync(join(cwd, "node_modules/gpu-runtime")).filter((entry) => !/^README|^node_modules/.test(entry)),
      ).toEqual(["LICENSE", "compositecontrollers", "crds", "dist", "manifests", "package.json", "schemas"]);
    });

    it("validates and plans", async () => {
      await run([command, "validate", packagePath("examples/quickstart")], { cwd });
      expect(await run([command, "plan", packagePath("examples/quickstart")], { cwd })).toMatch(/notebook.*Ready/);
    });

    it("is a kubectl plugin, with completion and its SSH library", async () => {
      const env = {
        PATH: `${join(cwd, "node_modules/.bin")}:${process.env.PATH}`,
        KUBECONFIG: join(cwd, "no-kubeconfig"),
      };
      const kubectl = [join(await kubernetesBinaries(), "kubectl")];
      expect(await run([...kubectl, "gpu", "run", "dev", "--spec=g1.1", "--dry-run"], { cwd, env })).toContain(
        "kind: GPUUnit",
      );
      expect(await run([...kubectl, "__complete", "gpu", "sus"], { cwd, env })).toMatch(/^suspend\t/);
      // Each command has loaded all its code by the time that it looks for the cluster.
      for (const words of [["ssh", "--stdio", "dev"], ["doctor"], ["run", "dev", "--spec=g1.1"]]) {
        expect((await attempt([...kubectl, "gpu", ...words], { cwd, env })).stderr).toContain("there is no kubeconfig");
      }
    });

    it("serves", () => expectToServe([command, "serve"]));

    it("prints an install whose bundle serves with no package beside it", async () => {
      const bundle = objectsIn(await run([command, "install"], { cwd })).find((object) => object.binaryData);
      const volume = mkdtempSync(join(root, "volume-"));
      writeFileSync(join(volume, "start.mjs"), bundle.data["start.mjs"]);
      writeFileSync(join(volume, "hooks.mjs.br"), bundle.binaryData["hooks.mjs.br"], "base64");
      await expectToServe(["env", `TMPDIR=${volume}`, process.execPath, join(volume, "start.mjs")]);
    });

    it("is a library with types, as the docs show it", async () => {
      const files = EXAMPLES.map(([, code], index) => {
        writeFileSync(join(cwd, `example-${index}.ts`), String(code));
        return `example-${index}.ts`;
      });
      const types = ["--types", "node", "--typeRoots", packagePath("node_modules/@types"), "--skipLibCheck"];
      await run([packagePath("node_modules/.bin/tsc"), "--strict", "--module", "nodenext", ...types, ...files], {
        cwd,
      });
      expect(await run([process.execPath, "example-0.js"], { cwd })).toBe("ConfigMap,Deployment,Deployment\n");
    });
  });
});
