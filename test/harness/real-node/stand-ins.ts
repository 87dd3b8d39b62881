import { defaultSettings } from "../../../hooks/kube/settings.ts";
import type { Image } from "./image.ts";
import { dufsBinary } from "./requirements.ts";

/** Holds a pod's namespaces. Process 1 ignores SIGTERM unless it has a handler. */
export const SANDBOX_IMAGE: Image = {
  name: "sandbox:1",
  command: ["sh", "-c", "trap exit TERM; sleep 2147483647 & wait"],
};

export const BUSYBOX_IMAGE: Image = {
  name: defaultSettings.busyboxImage,
  otherNames: ["busybox:1.36"],
  command: ["sh"],
  files: {
    "etc/passwd": "root:x:0:0:root:/root:/bin/sh\nnobody:x:65534:65534:nobody:/home:/bin/false\n",
    "etc/group": "root:x:0:\nnobody:x:65534:\n",
  },
};

/** Like the published image, it has no shell and stops on SIGINT. */
export const dufsImage = async (): Promise<Image> => ({
  name: defaultSettings.accessorImage,
  shell: false,
  programs: { "bin/dufs": await dufsBinary(defaultSettings.accessorImage.replace(/.*:v/, "")) },
  entrypoint: ["/bin/dufs"],
  stopSignal: "SIGINT",
});

/** The Node that runs the tests. */
export const nodeImage = (name: string): Image => ({
  name,
  programs: { "usr/local/bin/node": process.execPath },
  command: ["node"],
});
