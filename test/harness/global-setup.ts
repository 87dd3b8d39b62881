import { kubernetesBinaries } from "./binaries.ts";

/** The first build takes longer than any test may. */
export default async function setup(): Promise<void> {
  await kubernetesBinaries();
}
