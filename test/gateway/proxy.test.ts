import { once } from "node:events";
import { createServer, type RequestListener } from "node:http";
import { setTimeout as sleep } from "node:timers/promises";
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from "vitest";
import { listen } from "../../hooks/server/listen.ts";
import { gateway } from "./fake-cluster.ts";

const FILES = "/storage/runtime-instance/data";
const ready = { accessor: { phase: "Ready" } };

let answer: RequestListener;
const accessor = createServer((request, response) => answer(request, response));
beforeAll(() => once(accessor.listen(0, "127.0.0.1"), "listening"));
afterAll(() => accessor.close());

function withStorage(respond = (_request, response) => response.end("file"), settings = {}) {
  const app = gateway(settings);
  const seen = [];
  app.cluster.add("GPUStorage", "data", { accessor: { enabled: true } }, ready);
  app.cluster.accessorPort = accessor.address().port;
  answer = (request, response) => {
    seen.push(request);
    respond(request, response);
  };
  return { ...app, seen };
}

describe("forwarding", () => {
  it("passes a range on, and no credential in either direction", async () => {
    const { proxy, seen } = withStorage((_, response) =>
      response.writeHead(206, { "Content-Range": "bytes 1-2/4", "Set-Cookie": "a=b", Location: "/x" }).end("il"),
    );
    const headers = { Range: "bytes=1-2", Authorization: "Bearer secret", Cookie: "a=secret", "X-Token": "secret" };
    const reply = await proxy.request(`${FILES}/a%20b%25.txt?view`, { headers });
    expect([reply.status, reply.headers.get("Content-Range"), await reply.text()]).toEqual([206, "bytes 1-2/4", "il"]);
    expect([reply.headers.get("Set-Cookie"), reply.headers.get("Location")]).toEqual([null, null]);
    expect(seen[0]).toMatchObject({ url: `${FILES}/a%20b%25.txt?view`, headers: { range: "bytes=1-2" } });
    expect(seen[0].rawHeaders.join()).not.toContain("secret");
  });

  it.each([
    ["GET", `${FILES}/../other/`, 404],
    ["GET", `${FILES}/%2e%2e/other/`, 404],
    ["GET", `${FILES}/..\\other/`, 404],
    ["GET", `${FILES}/..%2Fother/`, 400],
    ["GET", `${FILES}/a%00`, 400],
    ["GET", `${FILES}%2f..%2fother/`, 404],
    ["GET", "/storage/runtime-instance/data.example:80/", 404],
    ["GET", "/storage/runtime-instance/", 404],
    ["GET", FILES, 308],
    ["PUT", `${FILES}/a`, 405],
    ["DELETE", `${FILES}/a`, 405],
  ])("answers %s %s with %i by itself", async (method, path, status) => {
    const { proxy, seen } = withStorage();
    expect((await proxy.request(path, { method })).status).toBe(status);
    expect(seen).toEqual([]);
  });

  it.each([
    ["its listing", 200, undefined, false],
    ["a file", 200, "inline", true],
    ["a file that has not changed", 304, undefined, true],
  ])("sandboxes %s, or not", async (_, status, disposition, sandboxed) => {
    const sent = { "Content-Type": "text/html", ...(disposition && { "Content-Disposition": disposition }) };
    const { proxy } = withStorage((_, response) => response.writeHead(status, sent).end());
    const { headers } = await proxy.request(`${FILES}/page.html/`);
    expect(headers.get("Content-Security-Policy").startsWith("sandbox ")).toBe(sandboxed);
    expect(headers.get("X-Content-Type-Options")).toBe("nosniff");
  });

  it.each([
    [{ enabled: false }, ready, 503, "Set accessor.enabled"],
    [
      { enabled: true },
      { conditions: [{ type: "AccessorReady", message: "It is starting." }] },
      503,
      "It is starting.",
    ],
    [{ enabled: true }, ready, 502, "Cannot reach the file browser of data"],
  ])("says why there is nothing to browse (%#)", async (spec, status, code, message) => {
    const { proxy, cluster } = withStorage((request) => request.socket.destroy());
    cluster.add("GPUStorage", "data", { accessor: spec }, status);
    const reply = await proxy.request(`${FILES}/`);
    expect([reply.status, (await reply.json()).error.message]).toEqual([code, expect.stringContaining(message)]);
  });
});

describe("a download", () => {
  async function served(respond) {
    const server = await listen(withStorage(respond).proxy.fetch, { host: "127.0.0.1", port: 0, graceSeconds: 0 });
    onTestFinished(() => server.close());
    return `http://127.0.0.1:${server.port}${FILES}/big`;
  }

  it("is read no faster than the client reads, and ends when the client leaves", async () => {
    let mebibytes = 0;
    let closed: Promise<unknown>;
    const url = await served((_, response) => {
      closed = once(response, "close");
      const write = () => ++mebibytes && response.write(Buffer.alloc(2 ** 20));
      response.on("drain", write);
      write();
    });
    const reply = await fetch(url);
    for (let before = -1; before < mebibytes && mebibytes < 100; await sleep(100)) before = mebibytes;
    expect(mebibytes).toBeLessThan(100);
    await reply.body.cancel();
    await closed;
  });

  it("is dropped when the client leaves before its first byte", async () => {
    const leave = new AbortController();
    let closed: Promise<unknown>;
    const url = await served((_, response) => {
      closed = once(response, "close");
      leave.abort();
    });
    await expect(fetch(url, leave)).rejects.toThrow("aborted");
    await closed;
  });

  it.each([{ "Content-Length": 100 }, {}])("that the accessor breaks off never looks whole (%j)", async (headers) => {
    const url = await served((request, response) =>
      response.writeHead(200, headers).write("part", () => request.socket.destroy()),
    );
    await expect(fetch(url).then((reply) => reply.text())).rejects.toThrow();
  });
});

describe("signing in", () => {
  function withTenants() {
    const app = withStorage(undefined, { auth: "token" });
    app.cluster.refuse = ({ token }) => ({ alice: undefined, bob: 403 })[token] ?? (token !== "alice" && 401);
    const signIn = (form, headers = {}) =>
      app.proxy.request("/sign-in", {
        method: "POST",
        headers,
        body: new URLSearchParams({ next: `${FILES}/`, ...form }),
      });
    return { ...app, signIn };
  }

  it("shows a browser the form, and a script the error", async () => {
    const { proxy, seen } = withTenants();
    const page = await proxy.request(`${FILES}/a'&b`, { headers: { Accept: "text/html" } });
    expect([page.status, await page.text()]).toEqual([401, expect.stringContaining(`value="${FILES}/a&#39;&amp;b"`)]);
    expect((await (await proxy.request(`${FILES}/`)).json()).error.code).toBe("unauthorized");
    expect((await proxy.request(`${FILES}/`, { headers: { Authorization: "Bearer bob" } })).status).toBe(403);
    expect(seen).toEqual([]);
  });

  it("sets a cookie that scripts cannot read, and that Kubernetes judges at every request", async () => {
    const { proxy, signIn, cluster, log } = withTenants();
    const { status, headers } = await signIn({ token: " alice\n" }, { "X-Forwarded-Proto": "https" });
    expect([status, headers.get("Location")]).toEqual([303, `${FILES}/`]);
    expect(headers.get("Set-Cookie")).toBe("gpu-runtime-token=alice; Path=/storage/; HttpOnly; Secure; SameSite=Lax");

    const browse = () => proxy.request(`${FILES}/`, { headers: { Cookie: "gpu-runtime-token=alice" } });
    expect(await (await browse()).text()).toBe("file");
    cluster.refuse = () => 403;
    expect((await browse()).status).toBe(403);
    expect((await proxy.request("/sign-out", { method: "POST" })).headers.get("Set-Cookie")).toContain("Max-Age=0");
    expect(log.join()).not.toContain("alice");
  });

  it.each([
    ["update gpustorages", 200, 303],
    ["create pods/exec", 200, 303],
    ["nothing more", 403, 403],
  ])("lets in a reader of the storage who may %s, or not", async (right, download, signInStatus) => {
    const { proxy, signIn, cluster, seen } = withTenants();
    cluster.allows = ({ verb, resource, subresource }) =>
      right === `${verb} ${[resource, subresource].filter(Boolean).join("/")}`;
    const reply = await proxy.request(`${FILES}/a`, { headers: { Authorization: "Bearer alice" } });
    expect([reply.status, seen.length > 0]).toEqual([download, download === 200]);
    expect((await signIn({ token: "alice" })).status).toBe(signInStatus);
  });

  it.each([
    [{ token: "bob" }, {}, 403],
    [{ token: "expired" }, {}, 401],
    [{ token: "" }, {}, 401],
    [{ token: "a".repeat(5000) }, {}, 401],
    [{ token: "alice" }, { Origin: "https://other.example" }, 403],
    [{ token: "alice", next: `//other.example${FILES}/` }, {}, 400],
    [{ token: "alice", next: "/storage/..//other.example/" }, {}, 404],
  ])("sets no cookie for a bad form (%#)", async (form, headers, status) => {
    const reply = await withTenants().signIn(form, headers);
    expect([reply.status, reply.headers.get("Set-Cookie")]).toEqual([status, null]);
  });
});
