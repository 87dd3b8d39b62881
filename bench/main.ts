import { cpus, totalmem } from "node:os";
import { Command, InvalidArgumentError, Option } from "commander";
import { wholeNumber } from "../hooks/server/flags.ts";
import { kubernetesBinaries } from "../test/harness/binaries.ts";
import { findProgram } from "../test/harness/process.ts";
import { heartbeats } from "./heartbeats.ts";
import { PEER_PROGRAM, peerDefinitions } from "./peer.ts";
import { NODE_SCENES, onRealNode } from "./real-node/main.ts";
import { inTurns, SUBJECTS, type SubjectName } from "./subjects.ts";
import { table } from "./table.ts";
import { type Result, SCENES, type TrialOptions, trial } from "./trial.ts";

interface Options extends TrialOptions {
  subjects: SubjectName[];
  sizes: number[];
  runs: number;
}

const someOf =
  (choices: readonly string[]) =>
  (text: string): string[] => {
    if (text.split(",").every((each) => choices.includes(each))) return text.split(",");
    throw new InvalidArgumentError(`Give some of ${choices.join(",")}.`);
  };

function whyNotRun(subject: SubjectName, { peerCrds }: Shared): string | undefined {
  const program = { floor: undefined, peer: PEER_PROGRAM, demand: "metacontroller", stock: "metacontroller" }[subject];
  if (program && !findProgram(program)) return `${program} is not on PATH`;
  return subject === "peer" && !peerCrds ? "--peer-crds does not name the folder of its CRDs" : undefined;
}

function progress({ subject, scene, size, seconds, writes, controllerCpu, controllerMib, breakdown }: Result): void {
  const figures = [
    seconds && `${seconds.toFixed(3)} s`,
    controllerCpu && `${controllerCpu.toFixed(2)} s of CPU`,
    controllerMib && `${controllerMib.toFixed(0)} MiB`,
    writes && `${writes.toFixed(1)} writes`,
    breakdown,
  ];
  console.error(`  ${subject} ${scene} ${size}: ${figures.filter(Boolean).join("; ") || "nothing spent"}`);
}

type Shared = Pick<Options, "subjects" | "runs" | "peerCrds">;

/** Measures the subjects whose programs are there, and prints the report with what it rests on. */
const reporting =
  <Given extends Shared>(measure: (options: Given) => Promise<string>) =>
  async (options: Given): Promise<void> => {
    const subjects = options.subjects.filter((subject) => !whyNotRun(subject, options));
    const notes = options.subjects
      .filter((subject) => !subjects.includes(subject))
      .map((subject) => `Not run: ${subject}, because ${whyNotRun(subject, options)}.`);
    for (const note of notes) console.error(note);
    if (subjects.includes("peer") && peerDefinitions(options.peerCrds ?? "")) {
      notes.push("The peer's CRD for units is relaxed: a condition needs no lastTransitionTime.");
    }
    await kubernetesBinaries();
    const report = await measure({ ...options, subjects });
    const machine = `${cpus().length} cores (${cpus()[0]?.model}), ${Math.round(totalmem() / 2 ** 30)} GiB, Node ${process.version}`;
    console.log([report, "", `Medians of ${options.runs} runs on ${machine}.`, ...notes].join("\n"));
  };

async function onSimulatedNodes(options: Options): Promise<string> {
  const results: Result[] = [];
  const record = (result: Result): void => {
    results.push(result);
    progress(result);
  };
  const sizes = [
    ...(options.scenes.includes("one") ? [1] : []),
    ...(options.scenes.join() === "one" ? [] : options.sizes),
  ];
  for (const size of sizes) {
    console.error(`Size ${size}`);
    // A rest takes long, and costs most at the largest size.
    const scenes = options.scenes.filter((scene) => scene !== "rest" || size === Math.max(...sizes));
    for (const subject of inTurns(options)) await trial(subject, size, { ...options, scenes }, record);
  }
  return `${table(results)}\n\nCalls and writes are for each unit or slot. At rest, all figures are totals over ${options.restSeconds} s.`;
}

const comparing = (name: string, scenes: readonly string[]): Command =>
  new Command(name)
    .option("--subjects <list>", "what to measure", someOf(SUBJECTS), [...SUBJECTS])
    .option("--scenes <list>", "what to play", someOf(scenes), [...scenes])
    .option("--runs <n>", "how often to measure each", wholeNumber(1, 99), 3)
    .addOption(new Option("--peer-crds <folder>", "the peer's config/crd/bases").env("PEER_CRDS"));

const nodeCommand = comparing("node", NODE_SCENES)
  .description("Measure starts on a real kubelet. Needs root.")
  .action(reporting(onRealNode));

const heartbeatsCommand = new Command("heartbeats")
  .description("Measure what a pool at rest costs while many nodes report their status.")
  .option("--nodes <n>", "how many nodes", wholeNumber(100, 5000), 1000)
  .option("--seconds <n>", "how long to measure each pool", wholeNumber(5, 3600), 60)
  .option("--release <commit>", "measure that version first")
  .action(heartbeats);

await comparing("npm run bench --", SCENES)
  .enablePositionalOptions()
  .addCommand(nodeCommand)
  .addCommand(heartbeatsCommand)
  .description("Measure GPU Runtime on a real control plane with simulated nodes. Needs Linux.")
  .option(
    "--sizes <list>",
    "units in a burst, and slots in a pool",
    (text) => text.split(",").map(wholeNumber(2, 2000)),
    [100, 1000],
  )
  .option("--rest-seconds <n>", "how long the scene `rest` lasts, at the largest size", wholeNumber(1, 3600), 600)
  .option("--namespaces <n>", "how many namespaces share a burst", wholeNumber(1, 500), 1)
  .option("--no-port", "give units no port, and so no Service")
  .option("--profile <folder>", "write CPU profiles of Metacontroller and the hooks there; this slows both")
  .action(reporting(onSimulatedNodes))
  .parseAsync();
