import { spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync, symlinkSync, truncateSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { expect, it, onTestFinished, vi } from "vitest";
import { packagePath } from "../../cli/package-path.ts";
import { validateCommand } from "../../cli/validate/command.ts";
import { reportText, validate } from "../../cli/validate/run.ts";
import { unit } from "../api/samples.ts";

const good = (name) => JSON.stringify(unit({}, name));

function folderWith(files) {
  const folder = mkdtempSync(join(tmpdir(), "validate-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

it("searches a folder at any depth, once, and leaves out what is hidden or no manifest", async () => {
  const folder = folderWith({
    "a.yaml": good("a"),
    "deep/er/b.YML": `${good("b")}\n---\nkind: Other`,
    "c.json": good("c"),
    "README.md": "[",
    ".git/d.yaml": "[",
    "node_modules/e.json": "[",
  });
  symlinkSync(folder, join(folder, "deep/loop"));
  symlinkSync("nowhere", join(folder, "dangling"));
  expect(reportText(await validate([folder, join(folder, "a.yaml")], true))).toBe(
    "Checked 3 objects in 3 files: no errors. Passed over 1 object of other kinds.",
  );
});

it("fails on a warning only when strict", async () => {
  const folder = folderWith({ "a.json": JSON.stringify(unit({ image: null })) });
  expect([(await validate([folder], false)).valid, (await validate([folder], true)).valid]).toEqual([true, false]);
});

it("refuses a missing path, a folder with no objects, and a file over the limit", async () => {
  const folder = folderWith({ "empty/a.yaml": "# nothing", "big.yaml": "" });
  truncateSync(join(folder, "big.yaml"), 2 ** 30);
  await expect(validate([join(folder, "none")], false)).rejects.toThrow(/cannot read .*none: no such file/);
  await expect(validate([join(folder, "empty")], false)).rejects.toThrow("found no objects");
  await expect(validate([join(folder, "big.yaml")], false)).rejects.toThrow("over the limit of 16 MiB");
});

it("finds nothing wrong in the examples", async () => {
  const { checked, problems } = await validate([packagePath("examples")], true);
  expect(problems).toEqual([]);
  expect(checked).toBeGreaterThan(2);
});

it.each([
  [0, good("a")],
  [2, ""],
])("exits with %i", async (code, content) => {
  vi.spyOn(process.stdout, "write").mockReturnValue(true);
  onTestFinished(() => {
    vi.restoreAllMocks();
    process.exitCode = undefined;
  });
  const command = validateCommand()
    .exitOverride()
    .configureOutput({ writeErr: () => {} });
  const exitCode = await command.parseAsync([folderWith({ "a.yaml": content })], { from: "user" }).then(
    () => process.exitCode,
    (error) => error.exitCode,
  );
  expect(exitCode).toBe(code);
});

it("reads standard input, prints JSON, and exits with 1 on an error", { timeout: 60_000 }, () => {
  const command = ["--import", "tsx", packagePath("cli/main.ts"), "validate", "--output", "json", "-"];
  const { status, stdout } = spawnSync(process.execPath, command, { input: good("A"), encoding: "utf8" });
  expect(JSON.parse(stdout)).toMatchObject({
    valid: false,
    checked: 1,
    problems: [{ severity: "error", file: "<stdin>", line: 1, object: "GPUUnit/A", field: "metadata.name" }],
  });
  expect(status).toBe(1);
});
