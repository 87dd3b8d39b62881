#!/usr/bin/env node
/** kubectl runs this with the words so far, the last of them unfinished, and reads one choice a line. */
import type { Command, Option } from "commander";
import type { KubeFlags } from "./flags.ts";
import type { Kube } from "./kube.ts";
import { pluginProgram } from "./program.ts";

// The last line tells the shell what to do if there is no choice.
const FILE_NAMES = ":0";
const NOTHING = ":4";

async function connected(flags: KubeFlags): Promise<Kube> {
  return (await import("./kube.ts")).connect(flags);
}

async function valuesOf({ long, argChoices }: Option, flags: KubeFlags): Promise<string[]> {
  if (long === "--context") return (await connected(flags)).config.getContexts().map(({ name }) => name);
  if (long === "--storage") return namesOf(await connected(flags), "GPUStorage");
  if (long !== "--spec") return argChoices ?? [];
  const { readStock } = await import("./stock.ts");
  return (await readStock(await connected(flags))).flatMap(({ summary }) => summary.specName ?? []);
}

const namesOf = async (kube: Kube, kind: "GPUUnit" | "GPUStorage"): Promise<string[]> =>
  (await kube.cluster.list(kind, kube.namespace)).map(({ metadata }) => metadata.name);

async function argumentsOf(command: Command, given: string[], flags: KubeFlags): Promise<string[]> {
  const [argument] = command.registeredArguments;
  if (!argument || argument.name() === "name" || (given.length > 0 && !argument.variadic)) return [];
  const kube = await connected(flags);
  const storages = argument.name() === "target" ? await namesOf(kube, "GPUStorage") : [];
  const names = [...(await namesOf(kube, "GPUUnit")), ...storages.map((name) => `storage/${name}`)];
  return names.filter((name) => !given.includes(name));
}

async function choicesFor([name, ...words]: string[], unfinished: string): Promise<string[]> {
  const { commands } = pluginProgram();
  if (name === undefined) return commands.map((each) => `${each.name()}\t${each.description()}`);
  const command = commands.find((each) => each.name() === name);
  if (!command || words.includes("--")) return [];
  if (unfinished.startsWith("-")) return command.options.map(({ long, description }) => `${long}\t${description}`);

  const open = command.options.find(
    ({ long, short, required }) => required && words.length > 0 && [long, short].includes(words.at(-1)),
  );
  command.configureOutput({ writeErr: () => {} });
  const { operands } = command.parseOptions(open ? words.slice(0, -1) : words);
  return open ? valuesOf(open, command.opts()) : argumentsOf(command, operands, command.opts());
}

const words = process.argv.slice(2);
const unfinished = words.pop() ?? "";
// An error would be printed into the line that is being typed.
const choices = await choicesFor(words, unfinished).catch(() => []);
const lines = [
  ...choices.filter((choice) => choice.startsWith(unfinished)),
  words.at(-1) === "--kubeconfig" ? FILE_NAMES : NOTHING,
];
process.stdout.write(`${lines.join("\n")}\n`);
