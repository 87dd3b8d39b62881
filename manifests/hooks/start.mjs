// The hooks are compressed to fit the 256 KiB annotation in which `kubectl apply` records a ConfigMap.
import { readFileSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { brotliDecompressSync } from "node:zlib";

const hooks = join(tmpdir(), "hooks.mjs");
writeFileSync(hooks, brotliDecompressSync(readFileSync(new URL("hooks.mjs.br", import.meta.url))));
await import(hooks);
