// Serves one image, read-only, from a folder that `packImage` has filled. Arguments: the folder, and a loopback port.
import { createHash } from "node:crypto";
import { createReadStream, readFileSync, statSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";

const [folder = "", port = ""] = process.argv.slice(2);
const MEDIA_TYPE = "application/vnd.oci.image.manifest.v1+json";
const digestOf = (bytes: Buffer): string => `sha256:${createHash("sha256").update(bytes).digest("hex")}`;

const config = readFileSync(join(folder, "config.json"));
const layerPath = join(folder, "layer.tar");
const layer = { digest: JSON.parse(String(config)).rootfs.diff_ids[0], size: statSync(layerPath).size };
const manifest = Buffer.from(
  JSON.stringify({
    schemaVersion: 2,
    mediaType: MEDIA_TYPE,
    config: { mediaType: "application/vnd.oci.image.config.v1+json", digest: digestOf(config), size: config.length },
    layers: [{ mediaType: "application/vnd.oci.image.layer.v1.tar", ...layer }],
  }),
);

createServer(({ url = "" }, response) => {
  const send = (body: Buffer, type: string): void => {
    const headers = { "Content-Type": type, "Content-Length": body.length, "Docker-Content-Digest": digestOf(body) };
    response.writeHead(200, headers).end(body);
  };
  if (url.includes("/manifests/")) send(manifest, MEDIA_TYPE);
  else if (url.includes(digestOf(config))) send(config, "application/octet-stream");
  else if (url.includes(layer.digest))
    createReadStream(layerPath).pipe(response.writeHead(200, { "Content-Length": layer.size }));
  else response.writeHead(404).end();
}).listen(Number(port), "127.0.0.1", () => console.log("Listening"));
