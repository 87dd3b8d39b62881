import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { packagePath } from "../../cli/package-path.ts";

function gpuRuntime(args: string[], input: string | Buffer) {
  const command = ["--import", "tsx", packagePath("cli/main.ts"), ...args];
  const { status, stdout, stderr } = spawnSync(process.execPath, command, {
    input,
    encoding: "utf8",
    cwd: packagePath(),
  });
  return { status, stdout, stderr };
}

const page = readFileSync(packagePath("docs/convert.md"), "utf8");
const [input, output] = [...page.matchAll(/```yaml\n(.*?)```/gs)].map(([, yaml]) => yaml);

it("prints what the manual shows, from a file as Windows saves it", () => {
  const saved = Buffer.from(`\uFEFF${input.replaceAll("\n", "\r\n")}`, "utf16le");
  const { status, stdout, stderr } = gpuRuntime(["convert", "--spec-name", "g1.1", "-"], saved);
  expect({ status, stdout }).toEqual({ status: 0, stdout: output });
  expect(page).toContain(`> ollama-unit.yaml\n${stderr.replaceAll("<stdin>", "ollama.yaml")}\`\`\``);
}, 60_000);

it.each([
  ["a warning with --strict", ["--strict"], input, 1, "leave out --strict"],
  ["a document that cannot be read", [], `${input}---\na: [\n`, 1, "Nothing was converted"],
  ["no objects", [], "# nothing\n", 2, "found no objects"],
  ["an empty spec name", ["--spec-name", ""], input, 2, "one line of text"],
])(
  "prints no manifests for %s",
  (_, flags, text, status, words) => {
    expect(gpuRuntime(["convert", ...flags, "-"], text)).toEqual({
      status,
      stdout: "",
      stderr: expect.stringContaining(words),
    });
  },
  60_000,
);
