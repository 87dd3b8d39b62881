import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { markdown } from "../markdown.ts";
import { median } from "../median.ts";
import { inTurns, type SubjectName, startSubject } from "../subjects.ts";
import { SUBJECT_TITLES, timeCell } from "../table.ts";
import { packLargeImage } from "./large-image.ts";
import { GPUS, Stage } from "./scenes.ts";
import { READY, type Timeline } from "./timeline.ts";

export const NODE_SCENES = ["start", "edit", "resume", "queue", "cold"] as const;
type Scene = (typeof NODE_SCENES)[number];

export interface NodeOptions {
  subjects: SubjectName[];
  scenes: Scene[];
  runs: number;
  peerCrds?: string;
}

const SCENES: Record<Scene, { title: string; times: number }> = {
  start: { title: "A start", times: 5 },
  edit: { title: "An edit", times: 1 },
  resume: { title: "A resume", times: 1 },
  queue: { title: "The next unit in a queue", times: 1 },
  cold: { title: "A start with a 1 GiB image", times: 1 },
};

interface Result {
  subject: SubjectName;
  scene: Scene;
  timeline: Timeline;
}

async function trial(name: SubjectName, { scenes, peerCrds }: NodeOptions, imageFolder: string): Promise<Result[]> {
  const subject = await startSubject(name, { realNode: { gpus: GPUS }, peerCrds });
  const stage = new Stage(subject);
  const play = {
    start: () => stage.start(),
    edit: () => stage.edit(),
    resume: () => stage.resume(),
    queue: () => stage.nextInQueue(),
    cold: () => stage.coldStart(imageFolder),
  };
  const results: Result[] = [];
  try {
    await stage.stock();
    // Every process fills some caches on first use.
    await stage.start();
    for (const scene of NODE_SCENES.filter((each) => scenes.includes(each))) {
      for (let time = 0; time < SCENES[scene].times; time++) {
        const timeline = await play[scene]();
        if (!timeline) continue;
        results.push({ subject: name, scene, timeline });
        console.error(
          `  ${name} ${scene}: ${[...timeline].map(([step, ms]) => `${ms.toFixed(0)} ${step}`).join(", ")}`,
        );
      }
    }
  } finally {
    await subject.cluster.stop();
  }
  return results;
}

function report(results: Result[], { subjects, scenes }: NodeOptions): string {
  const times = (subject: SubjectName, scene: Scene, step: string): number[] =>
    results.flatMap((each) => (each.subject === subject && each.scene === scene && each.timeline.get(step)) || []);
  const row = (title: string, scene: Scene, step: string): string[] => [
    title,
    ...subjects.map((subject) => timeCell(times(subject, scene, step).map((ms) => ms / 1000))),
  ];
  const titles = subjects.map((subject) => SUBJECT_TITLES[subject]);
  const starts = results.filter(({ scene }) => scene === "start");
  const when = (step: string): number => median(times(subjects.at(-1) ?? "floor", "start", step));
  const steps = [...new Set(starts.flatMap(({ timeline }) => [...timeline.keys()]))].sort((a, b) => when(a) - when(b));
  return [
    markdown([["scene", ...titles], ...scenes.map((scene) => row(SCENES[scene].title, scene, READY))]),
    markdown([["step of a start", ...titles], ...steps.map((step) => row(step, "start", step))]),
  ].join("\n\n");
}

export async function onRealNode(options: NodeOptions): Promise<string> {
  const imageFolder = mkdtempSync(join(tmpdir(), "large-image-"));
  try {
    if (options.scenes.includes("cold")) await packLargeImage(imageFolder);
    const results: Result[] = [];
    for (const subject of inTurns(options)) results.push(...(await trial(subject, options, imageFolder)));
    return report(results, options);
  } finally {
    rmSync(imageFolder, { recursive: true });
  }
}
