import { z } from "zod";
import type { PersistentVolumeClaim } from "../../kube/objects.ts";
import { STORAGE_ANNOTATION } from "../labels.ts";

const progressSchema = z.object({
  state: z.enum(["NotRequested", "Pending", "Started", "Interrupted", "Failed", "Succeeded"]),
  digest: z.string().optional(),
  jobName: z.string().optional(),
  /** The one Job that may write to the volume. */
  jobUid: z.string().optional(),
  /** An earlier attempt has failed. */
  recovery: z.boolean().optional(),
  message: z.string().optional(),
});

/**
 * How far a volume's prepare has come. It is kept on the PVC, so that it outlives Jobs and status, and
 * travels with a backup. Only a PVC that is created for a prepare has it: any other is never filled.
 */
export type Progress = z.infer<typeof progressSchema>;

export function progressOf(pvc: PersistentVolumeClaim | undefined): Progress | undefined {
  const text = pvc?.metadata.annotations?.[STORAGE_ANNOTATION.progress];
  if (text === undefined) return undefined;
  try {
    const progress = progressSchema.parse(JSON.parse(text));
    return progress.state === "NotRequested" ? undefined : progress;
  } catch {
    // No state that may lead to an attempt is safe to guess: the volume may be in use.
    return undefined;
  }
}

/** Passing through the schema fixes the order of the keys, so the same progress is the same text. */
export const progressText = (progress: Progress): string => JSON.stringify(progressSchema.parse(progress));

export const isFilled = (progress: Progress | undefined): boolean => !progress || progress.state === "Succeeded";
