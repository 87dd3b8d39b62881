import { defaultSettings } from "../../hooks/kube/settings.ts";
import { findProgram } from "../harness/process.ts";
import type { Image } from "../harness/real-node/image.ts";

const FRPS_IMAGE = "fatedier/frps:v0.70.1";

const local = (name: string): string => findProgram(name) ?? name;

/** This machine's sshd, where the default image has its own. Like that image, it has bash and busybox. */
export const sshdImage = (): Image => ({
  name: defaultSettings.sshImage,
  programs: { "usr/sbin/sshd.pam": local("sshd"), "bin/bash": local("bash") },
  entrypoint: ["/init"],
});

const frpImage = (name: string, program: string): Image => ({
  name,
  programs: { [`usr/bin/${program}`]: local(program) },
  entrypoint: [`/usr/bin/${program}`],
});

export const frpcImage = (): Image => frpImage(defaultSettings.frpcImage, "frpc");
export const frpsImage = (): Image => frpImage(FRPS_IMAGE, "frps");
