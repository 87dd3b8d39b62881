import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, afterEach, expect, it, vi } from "vitest";
import { gatewayCommand } from "../../cli/gateway.ts";
import { settingsOf } from "../../cli/gateway-settings.ts";
import { defaultGatewaySettings } from "../../gateway/settings.ts";

const folder = mkdtempSync(join(tmpdir(), "gateway-"));
const file = join(folder, "gateway.yaml");
afterAll(() => rmSync(folder, { recursive: true }));
afterEach(() => vi.unstubAllEnvs());

function read(content, ...flags) {
  writeFileSync(file, content);
  const command = gatewayCommand()
    .exitOverride()
    .configureOutput({ writeErr: () => {} })
    .action(() => {});
  return settingsOf(command.parse(["--config", file, ...flags], { from: "user" }));
}

it("takes a flag over a variable, that over the file, and that over the default", () => {
  vi.stubEnv("GPU_RUNTIME_GATEWAY_API_PORT", "2");
  vi.stubEnv("GPU_RUNTIME_GATEWAY_STORAGE_PORT", "2");
  const settings = read("apiPort: 3\nstoragePort: 3\nauth: token\n", "--api-port=1");
  expect(settings).toEqual({ ...defaultGatewaySettings, apiPort: 1, storagePort: 2, auth: "token" });
});

it.each([
  ["", ["--http-addr", ":9000"], { apiPort: 9000 }],
  ["", ["--http-addr=0.0.0.0:0", "--storage-port=0"], { host: "0.0.0.0", apiPort: 0, storagePort: 0 }],
  ["", ["--http-addr=[::1]:9000", "--api-port=1"], { host: "::1", apiPort: 1 }],
  ["", ["--http-addr=localhost:8090"], { host: "localhost" }],
  ["", ["--http-addr=:8090", "--storage-port=1"], { apiPort: 8090, storagePort: 1 }],
  ["host: 10.0.0.1\napiPort: 1", ["--http-addr=:9000"], { host: "10.0.0.1", apiPort: 9000 }],
  ['httpAddr: ":9000"', [], { apiPort: 9000 }],
])("takes the address to listen on from %j and %j", (content, flags, settings) => {
  expect(read(content, ...flags)).toEqual({ ...defaultGatewaySettings, ...settings });
});

it.each([
  ["8080", "Give an address such as :8080"],
  ["http://localhost:8080", "Give an address such as :8080"],
  ["a b:8080", "Give a host name or an IP address"],
  [":70000", "Give a whole number from 0 to 65535"],
])("refuses --http-addr %s", (text, message) => {
  expect(() => read("", "--http-addr", text)).toThrow(message);
});

it.each([
  ["empty", "", {}],
  ["only comments", "# none\n---\n", {}],
  ["with a byte-order mark and CRLF", "\uFEFFapiPort: 1\r\nauth: token\r\n", { apiPort: 1, auth: "token" }],
  ["in UTF-16", Buffer.from("\uFEFFapiPort: 1\n", "utf16le"), { apiPort: 1 }],
  ["in a code page, with plain values", Buffer.from("apiPort: 1 # café", "latin1"), { apiPort: 1 }],
  ["in JSON", '{"apiPort": "1", "host": null}', { apiPort: 1 }],
  ["with a name that looks like a number", "namespace: 007", { namespace: "007" }],
  ["with a path from its own folder", "kubeconfig: admin.conf", { kubeconfig: join(folder, "admin.conf") }],
])("reads a file that is %s", (_, content, settings) => {
  expect(read(content)).toEqual({ ...defaultGatewaySettings, ...settings });
});

it.each([
  ["auth: token\napi-port: 1", ":2:1: error: api-port: is not a setting; use auth, host, apiPort"],
  ["apiPort: 70000", 'apiPort: "70000" is not valid. Give a whole number from 0 to 65535.'],
  ["auth: none", "Give kubeconfig or token."],
  ["host: [a]", "host: must be one plain value"],
  ["auth: token\nauth: kubeconfig", ":2:1: error: Map keys must be unique"],
  ["auth: token\n---\napiPort: 1", "a second YAML document"],
  ["auth=token", 'must hold lines such as "apiPort: 8080"'],
  [Buffer.from("context: café", "latin1"), ":1:13: error: this is not UTF-8"],
  ["auth:\u00A0token\napiPort: 1", ":1:6: error: this is a no-break space"],
])("refuses the file %j", (content, message) => {
  expect(() => read(content)).toThrow(message);
});
