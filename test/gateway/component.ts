import { cpSync, mkdirSync, writeFileSync } from "node:fs";
import { build } from "esbuild";
import { packagePath } from "../../cli/package-path.ts";
import { nodeImage } from "../harness/real-node/stand-ins.ts";
import { clientOf } from "./real.ts";

const IMAGE = "gpu-runtime:test";
const NAME = "gpu-runtime-gateway";

/** Stands in for the Dockerfile's image: Node, and the gateway's command as one file. */
const image = {
  ...nodeImage(IMAGE),
  entrypoint: ["node", "/app/main.mjs"],
  finish: (root) =>
    build({
      stdin: {
        contents: `import { program } from "commander"; import { gatewayCommand } from "./cli/gateway.ts";
          await program.addCommand(gatewayCommand()).parseAsync();`,
        resolveDir: packagePath(),
      },
      outfile: `${root}/app/main.mjs`,
      bundle: true,
      platform: "node",
      format: "esm",
      banner: { js: `const require = (await import("node:module")).createRequire(import.meta.url);` },
    }),
};

/** Applies the kustomize component on the real node, and returns a client of its Service. */
export async function deployComponent(cluster) {
  await cluster.realNode.addImage(image);
  const folder = cluster.host.path("overlay");
  mkdirSync(folder);
  cpSync(packagePath("manifests/components/gateway"), `${folder}/gateway`, { recursive: true });
  const overlay = { components: ["gateway"], images: [{ name: "gpu-runtime", newTag: "test" }] };
  writeFileSync(`${folder}/kustomization.yaml`, JSON.stringify(overlay));
  await cluster.namespace("gpu-runtime-system");
  await cluster.kubectl(["apply", "-k", folder]);
  await cluster.untilObject("Deployment", `gpu-runtime-system/${NAME}`, ({ status }) => status.readyReplicas === 2);
  const forward = (port) => cluster.realNode.forward(`${NAME}.gpu-runtime-system.svc`, port);
  return clientOf(await forward(8080), await forward(8090));
}
