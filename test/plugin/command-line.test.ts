import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, describe, expect, it, vi } from "vitest";
import { parseAllDocuments } from "yaml";
import { packagePath } from "../../cli/package-path.ts";
import { pluginProgram } from "../../cli/plugin/program.ts";
import { attempt } from "../harness/process.ts";
import { script } from "../harness/product.ts";

/** What the plugin prints for a command line that needs no cluster. */
async function printed(line, ...more) {
  const write = vi.spyOn(process.stdout, "write").mockReturnValue(true);
  try {
    const program = pluginProgram();
    for (const command of program.commands) command.configureOutput({ writeErr: () => {} });
    await program.parseAsync([...line.split(" "), ...more], { from: "user" }).catch((error) => {
      if (error.code !== "commander.helpDisplayed") throw error;
    });
    return write.mock.calls.map(([text]) => text).join("");
  } finally {
    write.mockRestore();
  }
}

const dryRun = (flags, ...more) => printed(`run dev --dry-run --spec g1.1 ${flags}`, ...more);
const specOf = async (flags, ...more) =>
  parseAllDocuments(await dryRun(flags, ...more), { version: "1.1" })
    .at(-1)
    .toJS().spec;

describe.each(pluginProgram().commands.map((command) => [command.name(), command]))("%s", (name, command) => {
  it("has examples in its help, which it accepts", async () => {
    const examples = [
      ...(await printed(`${name} --help`)).matchAll(new RegExp(`^  kubectl gpu (${name}(?: [^>\\n]*)?)`, "gm")),
    ];
    expect(examples).not.toEqual([]);
    for (const [, example] of examples) {
      const program = pluginProgram();
      const action = vi.fn();
      program.commands.find((each) => each.name() === name).action(action);
      await program.parseAsync(example.trim().split(" "), { from: "user" });
      expect(action).toHaveBeenCalledOnce();
    }
  });

  it("is in the manual, with each of its flags", () => {
    const manual = readFileSync(packagePath("docs/kubectl-gpu.md"), "utf8");
    expect(manual).toContain(`\`${name}`);
    expect(command.options.filter(({ long }) => !manual.includes(long)).map(({ long }) => long)).toEqual([]);
  });
});

describe("run --dry-run", () => {
  it("prints only what was asked for, storages first", async () => {
    expect(
      await dryRun("--image trainer:3 --storage work:/work:50Gi --storage data:/data:ro --once -- python train.py"),
    ).toBe(
      `apiVersion: runtime.lokiwager.io/v1alpha1
kind: GPUStorage
metadata:
  name: work
spec:
  size: 50Gi
---
apiVersion: runtime.lokiwager.io/v1alpha1
kind: GPUUnit
metadata:
  name: dev
spec:
  specName: g1.1
  image: trainer:3
  restartPolicy: Never
  backoffLimit: 0
  template:
    command:
      - python
      - train.py
  storageMounts:
    - name: work
      mountPath: /work
    - name: data
      mountPath: /data
      readOnly: true
`,
    );
  });

  it("prints a List as JSON, in the namespace that is named", async () => {
    expect(JSON.parse(await dryRun("-n team -o json"))).toMatchObject({
      kind: "List",
      items: [{ metadata: { namespace: "team" } }],
    });
  });

  it.each([
    ["--image a", { command: ["sh", "-c", expect.stringContaining("sleep")] }],
    ["--image a --once", undefined],
    [
      "--image a --port 80 --port 81",
      {
        ports: [
          { name: "http", port: 80 },
          { name: "port-81", port: 81 },
        ],
      },
    ],
    ["--image a --keep-entrypoint", undefined],
    ["--image a --keep-entrypoint -- --model x", { args: ["--model", "x"] }],
    [
      "-e A=no -e B=$(A)=$$ -- echo $A $(A) $$(A)",
      {
        command: ["echo", "$A", "$$(A)", "$$$$(A)"],
        envs: [
          { name: "A", value: "no" },
          { name: "B", value: "$$(A)=$$$" },
        ],
      },
    ],
  ])("gives %s its template", async (flags, template) => {
    expect((await specOf(flags)).template).toEqual(template);
  });

  it.each([
    ["--memory 16GB", /^--memory: must be a size/],
    ["--image Trainer", /^--image: must be an image/],
    ["--gpu one", /--gpu.*Give a whole number/],
    ["--port 70000", /Give a port from 1 to 65535/],
    ["--image a --port 80 --port 80", /^--port: /],
    ["--env NAME", /Give NAME=VALUE/],
    ["--env GPU_COUNT=8", /^--env: .*set for you/],
    ["--storage work", /Give NAME:PATH\[:SIZE\]\[:ro\]/],
    ["--storage work:work", /^--storage: must be an absolute path/],
    ["--storage work:/work:50", /^--storage's size: must be a size/],
    ["--storage work:/a:1Gi --storage work:/b:2Gi", /work has two sizes/],
    ["--retries 2", /--retries needs --once/],
    ["--once", /nothing to run/],
    ["--ssh", /cannot be used with/],
    ["--timeout 10", /Give a duration/],
    ["-n ../secrets", /A name is at most 63/],
  ])("refuses %s", async (flags, message) => {
    await expect(dryRun(flags)).rejects.toThrow(message);
  });
});

describe("the program", () => {
  const home = mkdtempSync(join(tmpdir(), "gpu-runtime-plugin-"));
  afterAll(() => rmSync(home, { recursive: true }));

  it.each([
    ["describe pod/dev", 2, /Give a unit as NAME, or a storage as storage\/NAME/],
    ["run dev --spec g1.1 --once --image a -o json", 2, /--output needs --no-wait/],
    ["ls", 1, /no kubeconfig at .*Give --kubeconfig, or set KUBECONFIG/],
  ])("ends %s with %i", async (line, code, message) => {
    const outcome = await attempt(script("cli/plugin/main.ts", ...line.split(" ")), {
      env: { HOME: home, KUBECONFIG: undefined },
    });
    expect(outcome).toEqual({ code, stdout: "", stderr: expect.stringMatching(message) });
  });
});
