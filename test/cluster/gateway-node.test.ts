import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { type Browser, chromium } from "playwright-core";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { deployComponent } from "../gateway/component.ts";
import { bearer, browsableStorage, gatewayDaemon, runGateway } from "../gateway/real.ts";
import { followWalkThrough } from "../gateway/walk-through.ts";
import type { Client } from "../harness/client.ts";
import { describeCluster } from "../harness/index.ts";
import { findProgram } from "../harness/process.ts";
import { gpuRuntime } from "../harness/product.ts";
import { sshdImage } from "../ssh/images.ts";

const FILES = "/storage/alice/files";
const PAGE = `<title>still</title><a href="/x">link</a><img src="dot.svg"><script src="run.js"></script><script>document.title="ran"</script>`;
const SEED = `
echo 'hello from the volume' > notes.txt
echo odd > '模型 #1 100%.txt'
mkdir models && head -c 8000000 /dev/urandom > models/weights.bin
echo 'document.title="ran"' > run.js
printf %s '${PAGE}' > page.html
echo '<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9"><title>still</title><script>document.title="ran"</script></svg>' > dot.svg`;

const sha256 = (bytes) => createHash("sha256").update(bytes).digest("hex");
const packages = ["chromium", "curl", "jq", "openssh-client", "openssh-server"];

describeCluster("the gateway on a real node", { realNode: true, packages }, (cluster) => {
  it("does what the manual's walk-through says, with no flag", async () => {
    await cluster.realNode.addImage(sshdImage());
    const gateway = gatewayDaemon(cluster, "default-gateway", gpuRuntime("gateway"));
    await gateway.start();
    const home = cluster.host.path("home");
    await followWalkThrough(cluster, home);

    const keys = JSON.stringify((await cluster.get("ConfigMap", "unit-lab-ssh-keys")).data);
    const isIn = (file) => keys.includes(readFileSync(join(home, file), "utf8").split(" ")[1]);
    expect([isIn("lab-key.pub"), isIn(".ssh/id_ed25519.pub")]).toEqual([true, false]);
    await gateway.stop();
    expect(gateway.log(1)).toContain("stopped");
    await cluster.kubectl(["delete", "gpuunits,gpustockpools", "--all", "--all-namespaces"]);
  });

  describe("with a tenant's files", () => {
    const gateways = {};
    let alice: Client;
    let bob: Client;
    let browser: Browser;

    beforeAll(async () => {
      alice = await cluster.tenant(await cluster.namespace("alice"));
      bob = await cluster.tenant(await cluster.namespace("bob"));
      [gateways.laptop, gateways.pod] = await Promise.all([
        runGateway(cluster, "laptop"),
        deployComponent(cluster),
        browsableStorage(cluster, "alice/files", SEED),
        browsableStorage(cluster, "alice/other", "echo private > notes.txt"),
      ]);
      // Names resolve to nothing, so a page that needs another site fails here.
      const args = ["--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"];
      browser = await chromium.launch({ executablePath: findProgram("chromium"), args });
    });
    afterAll(() => browser?.close());

    async function open(url) {
      const page = await (await browser.newContext({ viewport: { width: 1100, height: 700 } })).newPage();
      page.setDefaultTimeout(120_000);
      await page.goto(url);
      return page;
    }

    /** Set SCREENSHOTS to a folder to keep them. */
    const shoot = (page, name) => page.screenshot({ path: join(process.env.SCREENSHOTS ?? cluster.host.folder, name) });

    it.each(["laptop", "pod"])("serves whole files and ranges to their tenant alone, from a %s", async (where) => {
      const get = (path, headers = {}, method = "GET") =>
        fetch(`${gateways[where].proxy}${FILES}/${path}`, { method, headers: { ...bearer(alice), ...headers } });
      const bytesOf = async (reply) => Buffer.from(await reply.arrayBuffer());
      const weights = readFileSync(`${await cluster.realNode.volumePath("alice/files")}/models/weights.bin`);

      await (await get("models/weights.bin")).body.cancel();
      expect(sha256(await bytesOf(await get("models/weights.bin")))).toBe(sha256(weights));
      const part = await get("models/weights.bin", { Range: "bytes=1000-1999" });
      expect([part.status, await bytesOf(part)]).toEqual([206, weights.subarray(1000, 2000)]);
      const head = await get("models/weights.bin", {}, "HEAD");
      expect(head.headers.get("Content-Length")).toBe("8000000");
      expect((await get("models/weights.bin", { "If-None-Match": head.headers.get("ETag") })).status).toBe(304);

      expect(await (await get("page.html")).text()).toBe(PAGE);
      expect(await (await get(encodeURIComponent("模型 #1 100%.txt"))).text()).toBe("odd\n");
      expect(await (await get("models/", { Depth: "1" }, "PROPFIND")).text()).toContain(`${FILES}/models/weights.bin`);
      expect((await bytesOf(await get("models/?zip"))).subarray(0, 2).toString()).toBe("PK");
      expect((await get("missing")).status).toBe(404);
      expect((await get("notes.txt", bearer(bob))).status).toBe(403);
    });

    it("serves files to whoever may edit or exec, and not to a viewer", async () => {
      const viewer = await cluster.tenant("alice", "view");
      const download = () => fetch(`${gateways.pod.proxy}${FILES}/notes.txt`, { headers: bearer(viewer) });
      const refused = await download();
      expect([refused.status, await refused.text()]).toEqual([403, expect.stringContaining("exec into pods of alice")]);

      const inAlice = (...args) => cluster.kubectl([...args, "--namespace=alice"]);
      await inAlice("create", "role", "exec", "--verb=create", "--resource=pods/exec");
      await inAlice("create", "rolebinding", "exec", "--role=exec", "--serviceaccount=alice:tenant-view");
      await expect.poll(async () => (await download()).text()).toBe("hello from the volume\n");
    });

    it("has no rights of its own as a pod", async () => {
      const list = (as?) => gateways.pod.send("GET", "/gpu-storages?namespace=alice", undefined, as);
      expect([(await list()).status, (await list(bob)).status, (await list(alice)).data.length]).toEqual([401, 403, 2]);
      const mounted = ["ls", "/var/run/secrets/kubernetes.io/serviceaccount"];
      const exec = ["exec", "--namespace=gpu-runtime-system", "deployment/gpu-runtime-gateway", "--", ...mounted];
      expect(await cluster.kubectl(exec)).toBe("ca.crt\n");
    });

    it("makes a call from Swagger UI", async () => {
      const page = await open(`${gateways.laptop.api}/swagger/index.html`);
      await page.getByText("Add slots to a spec's pool").click();
      await page.getByRole("button", { name: "Try it out" }).click();
      await page.getByRole("button", { name: "Execute" }).click();
      const answer = page.locator(".live-responses-table .response");
      expect(await answer.innerText()).toMatch(/^202.*"operationID": "stock-1"/s);
      await answer.scrollIntoViewIfNeeded();
      await shoot(page, "swagger.png");
    });

    it("signs a browser in, lists the files and downloads one", async () => {
      const page = await open(`${gateways.pod.proxy}${FILES}/`);
      const signIn = async (client) => {
        await page.getByLabel("Token").fill(client.credentials.token);
        await page.getByRole("button", { name: "Sign in" }).click();
      };
      await signIn(bob);
      expect(await page.getByRole("alert").innerText()).toContain("forbidden");
      await shoot(page, "sign-in.png");
      await signIn(alice);

      const row = page.getByRole("row", { name: "notes.txt" });
      const [download] = await Promise.all([page.waitForEvent("download"), row.getByTitle("Download file").click()]);
      expect(readFileSync(await download.path(), "utf8")).toBe("hello from the volume\n");
      await shoot(page, "files.png");
      expect(await page.evaluate("document.cookie")).toBe("");

      await page.goto(`${gateways.pod.proxy}/sign-out`);
      await page.getByRole("button", { name: "Sign out" }).click();
      await page.getByText("Signed out").waitFor();
      expect((await page.goto(`${gateways.pod.proxy}${FILES}/notes.txt`)).status()).toBe(401);
    });

    it("shows a user's HTML and SVG, and runs none of their script", async () => {
      const root = `${gateways.laptop.proxy}${FILES}`;
      const page = await open(`${root}/`);
      for (const file of ["dot.svg", "page.html/", "page.html"]) {
        await page.goto(`${root}/${file}`);
        expect([file, await page.title()]).toEqual([file, "still"]);
      }
      await page.reload();
      expect(await page.title()).toBe("still");
      expect(await page.evaluate("document.images[0].naturalWidth")).toBe(9);
    });

    it("lets the file browser's own page load no user's script, and read no other storage", async () => {
      const page = await open(`${gateways.laptop.proxy}${FILES}/`);
      await page.getByRole("link", { name: "notes.txt" }).waitFor();
      const read = (path) => page.evaluate(`fetch("${path}").then((reply) => reply.text(), () => "blocked")`);
      expect([await read("notes.txt"), await read("../other/notes.txt")]).toEqual([
        "hello from the volume\n",
        "blocked",
      ]);
      await expect(page.addScriptTag({ url: "run.js" })).rejects.toThrow();
    });
  });
});
