import type { Cluster } from "../../harness/cluster.ts";
import { findProgram } from "../../harness/process.ts";

const SFTP_SERVER = "/usr/lib/openssh/sftp-server";

const local = (name: string) => findProgram(name) ?? name;

/** None has an sshd, and the command of each but the last would exit at once. */
export async function addImages({ realNode }: Cluster) {
  const files = { "etc/passwd": "root:x:0:0:root:/root:/bin/sh\n", "root/.profile": "" };
  await realNode.addImage({
    name: "tools:1",
    command: ["sh"],
    programs: {
      "bin/bash": local("bash"),
      "usr/bin/rsync": local("rsync"),
      "usr/bin/scp": local("scp"),
      [SFTP_SERVER.slice(1)]: SFTP_SERVER,
    },
    // As Debian's does, this profile would lose the image's PATH.
    files: { ...files, "etc/profile": "PATH=/bin\n", "opt/conda/bin/conda": "#!/bin/sh\necho conda of the image\n" },
    env: { PATH: "/opt/conda/bin:/usr/bin:/bin", FROM_IMAGE: "yes" },
  });
  await realNode.addImage({
    name: "ubuntu:24.04",
    otherNames: ["pytorch/pytorch:2.9.1-cuda12.8-cudnn9-runtime", "trainer:3"],
    command: ["sh"],
    files: { ...files, "usr/bin/python": "#!/bin/sh\necho Training...\n" },
  });
  await realNode.addImage({
    name: "no-shell:1",
    shell: false,
    programs: { "bin/httpd": "/bin/busybox" },
    files: { "www/index.html": "served with no shell\n" },
    entrypoint: ["/bin/httpd", "-f", "-p", "8080", "-h", "/www"],
    stopSignal: "SIGKILL",
  });
}
