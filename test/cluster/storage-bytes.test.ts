import { describe, expect, it } from "vitest";
import { describeCluster } from "../harness/index.ts";
import { messageOf, sceneIn, seed } from "./storage/scene.ts";

const ODD_FILES = `cd /workspace
mkdir -p "a folder/empty" private && chmod 700 private
head -c 300000 /dev/urandom > "a folder/with spaces.bin"
echo hidden > .dotfile; echo dash > ./-rf; echo dots > ..dots
printf '#!/bin/sh\n' > run.sh && chmod 755 run.sh
ln -s "a folder/with spaces.bin" link; ln -s nowhere dangling; ln run.sh hardlink`;

/** Every entry with its mode, owner, links and target, then every file's checksum. */
const INVENTORY = `cd /data
find . -mindepth 1 -path ./lost+found -prune -o -exec stat -c '%N %F %a %u:%g %h' {} + | sort
find . -path ./lost+found -prune -o -type f -exec sha256sum {} + | sort`;

// Process 1 ignores SIGTERM unless it has a handler.
const IDLE = { image: "busybox:1.36", template: { command: ["sh", "-c", "trap exit TERM; sleep 86400 & wait"] } };

describeCluster(
  "storage with real containers",
  { realNode: true, prepare: ({ volumes }) => volumes.addClass("ext4", { sizeLimited: true }) },
  (cluster) => {
    async function realScene(namespace: string) {
      const scene = await sceneIn(cluster, namespace);
      const shellIn = async (name: string) => {
        await cluster.untilReady("GPUUnit", scene.ref(name));
        const pod = (await scene.running(scene.unitPods(name))).metadata.name;
        return (script: string) => cluster.kubectl(["exec", "-n", namespace, pod, "--", "sh", "-ec", script]);
      };
      const start = async (name: string, spec = {}, storage = "data") => {
        await scene.unit(name, { ...IDLE, ...spec }, storage);
        return shellIn(name);
      };
      const browser = async () => {
        // The accessor restarts when a unit takes the volume, so this waits for the pod that has followed it.
        await cluster.until(
          "the accessor to follow",
          async () => (await scene.running(scene.helpers("accessor"))).spec.affinity,
        );
        const { status } = await scene.shows((storage) => storage.status?.accessor.phase === "Ready");
        const { hostname, port, pathname } = new URL(status.accessor.accessURL);
        expect(pathname).toBe(`/storage/${namespace}/data/`);
        const base = `http://127.0.0.1:${await cluster.realNode.forward(hostname, Number(port))}${pathname}`;
        await cluster.until("the accessor's Service to answer", async () => (await fetch(base)).ok);
        return (path: string, init?: RequestInit) => fetch(base + path, init);
      };
      return { ...scene, shellIn, start, browser };
    }

    describe.concurrent("on one node", () => {
      it("passes files from a Job to one unit and the next, and serves them read-only", async () => {
        const scene = await realScene("handed-on");
        await scene.storage({ prepare: seed("echo seeded > /workspace/README"), accessor: { enabled: true } });
        const first = await scene.start("first");
        expect(await first("cat /data/README; echo written > /data/result; ln -s /etc/hosts /data/out")).toBe(
          "seeded\n",
        );
        await cluster.delete("GPUUnit", scene.ref("first"));
        const second = await scene.start("second");
        expect(await second("cat /data/README /data/result")).toBe("seeded\nwritten\n");

        const browse = await scene.browser();
        expect(await (await browse("README")).text()).toBe("seeded\n");
        expect(await (await browse("result")).text()).toBe("written\n");
        expect((await browse("upload", { method: "PUT", body: "x" })).status).toBe(403);
        expect((await browse("result", { method: "DELETE" })).status).toBe(403);
        expect((await browse("out")).status).toBe(404);
        expect(await second("ls /data")).toBe("README\nout\nresult\n");
      });

      it("copies a storage in use with its checksums, modes and owners, and fails when it does not fit", async () => {
        const scene = await realScene("copied");
        await scene.storage({ size: "32Mi", storageClassName: "ext4", prepare: seed(ODD_FILES) });
        const source = await scene.start("source");
        await source(`cd /data; chmod 700 lost+found; echo orphan > lost+found/inode; head -c 8000000 /dev/urandom > large
          echo secret > key; chown 4242:4242 key; chmod 600 key; echo closed > closed; chmod 000 closed`);
        const prepare = { fromStorageName: "data" };
        await scene.storage({ prepare }, "copy");
        await scene.storage({ size: "4Mi", storageClassName: "ext4", prepare }, "tiny");

        const copy = await scene.start("copy", {}, "copy");
        const inventory = await source(INVENTORY);
        expect(inventory).toContain("./key regular file 600 4242:4242 1");
        expect(await copy(INVENTORY)).toBe(inventory);
        expect(await copy("ls -A /data")).not.toContain("lost+found");
        const tiny = await scene.shows((storage) => messageOf(storage).includes("No space left on device"), "tiny");
        expect(tiny.status.phase).toBe("Failed");
      });

      it("shows the last words of a prepare that exits 1, stays failed, and recovers by the nonce", async () => {
        const scene = await realScene("recovered");
        const script = `cd /workspace; echo run >> runs; [ "$(wc -l < runs)" -gt 1 ] || { echo "the mirror is down" >&2; exit 1; }`;
        await scene.storage({ prepare: seed(script) });
        await scene.shows((storage) => messageOf(storage).includes("exited with code 1: the mirror is down"));
        expect((await scene.synced()).status).toMatchObject({
          phase: "Failed",
          prepare: { recoveryPhase: "Required" },
        });

        await scene.nonce("1");
        expect((await scene.ready()).status.prepare.recoveryPhase).toBe("Succeeded");
        expect(await (await scene.start("reader"))("cat /data/runs")).toBe("run\nrun\n");
      });

      it("opens a seeded 0600 file to a non-root unit and the accessor, and walks no files at a restart", async () => {
        const scene = await realScene("non-root");
        const prepare = seed("cd /workspace; umask 077; mkdir model; echo seeded > model/weights");
        await scene.storage({ prepare, accessor: { enabled: true } });
        const before = await scene.start("user", { runAsUser: 4242 });
        await before("cd /data; echo tuned >> model/weights; echo new > model/more; echo key > id; chmod 600 id");
        const browse = await scene.browser();
        expect(await (await browse("model/weights")).text()).toBe("seeded\ntuned\n");

        const { metadata } = await scene.running(scene.unitPods("user"));
        const annotations = { "runtime.lokiwager.io/restarted-at": "now" };
        await cluster.patch("GPUUnit", scene.ref("user"), { metadata: { annotations } });
        await cluster.untilGone("Pod", scene.ref(metadata.name));
        // A walk would have opened this file to the group.
        expect(await (await scene.shellIn("user"))("id -u; stat -c %a /data/id")).toBe("4242\n600\n");
      });

      it("lets a unit with 8Gi of memory write 1Gi to /dev/shm", async () => {
        const scene = await realScene("shared-memory");
        const shell = await scene.start("loader", { memory: "8Gi", storageMounts: [] });
        const script =
          "dd if=/dev/zero of=/dev/shm/batch bs=1M count=1024; stat -c %s /dev/shm/batch; rm /dev/shm/batch";
        expect(await shell(script)).toBe(`${2 ** 30}\n`);
      });
    });
  },
);
