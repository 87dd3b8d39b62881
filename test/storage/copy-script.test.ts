import { execFileSync, spawnSync } from "node:child_process";
import { chmodSync, mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { describe, expect, it, onTestFinished } from "vitest";
import { COPY_SCRIPT, SHARE_SCRIPT } from "../../hooks/storage/prepare/scripts.ts";

// Root reads everything, except on a file server that maps it to nobody. These tests stand in for such a server.
const user = process.getuid?.() === 0 ? { uid: 65534, gid: 65534 } : {};

function volumes(setUp: string) {
  const cwd = mkdtempSync(join(tmpdir(), "copy-"));
  chmodSync(cwd, 0o777);
  const shell = (script: string) => execFileSync("sh", ["-ec", script], { cwd, ...user });
  onTestFinished(() => {
    shell("chmod -R u+rwX source volume");
    rmSync(cwd, { recursive: true });
  });
  shell(`mkdir source volume; ${setUp}`);
  const copy = () =>
    spawnSync("sh", ["-c", COPY_SCRIPT, "copy", "source", "volume"], { cwd, ...user, encoding: "utf8" });
  return { shell, copy, volume: join(cwd, "volume") };
}

describe.skipIf(process.platform !== "linux")("the copy script (needs Linux's cp)", () => {
  it("passes over a lost+found that it cannot read", () => {
    const { copy, volume } = volumes("mkdir -m 000 source/lost+found; echo a > source/.dot");
    expect(copy().status).toBe(0);
    expect(readdirSync(volume)).toEqual([".dot"]);
  });

  it("fails on an unreadable file and names it, and a new attempt keeps nothing of that one", () => {
    const { shell, copy, volume } = volumes("echo a > source/gone; echo b > source/closed; chmod 000 source/closed");
    expect(copy()).toMatchObject({ status: 1, stderr: expect.stringMatching(/closed.*Permission denied/) });

    shell("rm source/gone; chmod 600 source/closed; echo mine > volume/unrelated");
    expect(copy().status).toBe(0);
    expect(readdirSync(volume).sort()).toEqual(["closed", "unrelated"]);
    expect(readFileSync(join(volume, "closed"), "utf8")).toBe("b\n");
  });

  it.each([
    ["copy", COPY_SCRIPT, "source volume"],
    ["share", SHARE_SCRIPT, "volume"],
  ])("the %s script flushes, and succeeds, with a sync that takes no -f", (name, script, folders) => {
    const { shell, volume } = volumes("echo a > source/file");
    const sync = "sync() { [ $# = 0 ] && touch volume/flushed; }";
    shell(`sh -c '${sync}\n${script.replaceAll("'", "'\\''")}' ${name} ${folders} 2>/dev/null`);
    expect(readdirSync(volume)).toContain("flushed");
  });

  it("copies an empty volume", () => {
    const { copy, volume } = volumes("true");
    expect(copy().status).toBe(0);
    expect(readdirSync(volume)).toEqual([]);
  });
});
