import { Command, Option } from "commander";
import manifest from "../../package.json" with { type: "json" };
import * as parse from "./flags.ts";

const FIRST_STEPS = [
  "ls",
  "run dev --spec g1.1 --image pytorch/pytorch --storage work:/work:50Gi",
  "ssh dev",
  "run train --once --spec g1.1 --image trainer:3 --storage work:/work -- python train.py",
];

const examples = (lines: string[]): string => `\nExamples:\n${lines.map((line) => `  kubectl gpu ${line}`).join("\n")}`;

const output = (): Option => new Option("-o, --output <format>", "print the objects").choices(["json", "yaml"]);

const waiting = (command: Command): Command =>
  command
    .option("--no-wait", "return as soon as Kubernetes has stored the change")
    .option("--timeout <duration>", "stop waiting after this long, such as 10m (default: never)", parse.seconds)
    .addOption(output());

/** Every command and flag. Each action loads its own code, so that help and completion start quickly. */
export function pluginProgram(): Command {
  const program = new Command("kubectl gpu")
    .description("Get a GPU, work on it, and give it back.")
    .version(manifest.version)
    .addHelpText("after", examples(FIRST_STEPS))
    .exitOverride();

  const command = (name: string, description: string, ...lines: string[]): Command =>
    program
      .command(name)
      .description(description)
      .addHelpText("after", examples(lines))
      .showHelpAfterError(`Run "kubectl gpu ${name} --help" for usage.`);

  command("ls", "list the specs on offer, and your units and storages", "ls", "ls -n research -o yaml")
    .addOption(output())
    .action(async (flags) => (await import("./ls.ts")).ls(flags));

  waiting(
    command(
      "run",
      "create a unit and its new storages, and wait for it",
      "run dev --spec g1.1 --image pytorch/pytorch --storage work:/work:50Gi --ssh",
      "run train --once --spec g1.1 --image trainer:3 --storage work:/work -- python train.py",
      "run web --spec g1.1 --image python:3.12 --port 8080 --dry-run -- python -m http.server 8080",
    )
      .argument("<name>", "the new unit's name", parse.name)
      .argument("[command...]", "after --, what to run; with none, the unit idles until you stop it")
      .requiredOption("--spec <spec>", "a spec that ls shows, or any name together with a size")
      .option("--image <image>", "the image (default: the pool's)")
      .option(
        "--storage <name:path[:size][:ro]>",
        "mount a storage; with a size, create it if need be",
        parse.each(parse.storage),
      )
      .option("-e, --env <name=value>", "set a variable", parse.each(parse.variable))
      .option(
        "--port <number>",
        "a port that it listens on; the first must answer for it to be Ready",
        parse.each(parse.port),
      )
      .option("--gpu <count>", "on demand: the number of GPUs", parse.count)
      .option("--gpu-type <product>", "on demand: the GPU product")
      .option("--memory <size>", "on demand: memory, such as 16Gi")
      .option("--cpu <cores>", "on demand: CPU cores")
      .option("--keep-entrypoint", "run the image's entrypoint, with what follows -- as its arguments")
      .option("--once", "run to completion, stream the logs, and exit with the run's code")
      .option("--retries <count>", "with --once: further attempts after a failure (default: 0)", parse.count)
      .addOption(new Option("--ssh", "open a shell once it is Ready").conflicts(["once", "wait", "dryRun", "output"]))
      .option("--dry-run", "print the manifests, and ask no cluster"),
  ).action(async (name, words, flags) => (await import("./run/command.ts")).run(name, words, flags));

  command("describe", "say why a unit or storage is not Ready", "describe dev", "describe storage/work")
    .argument("<target>", "a unit's name, or storage/NAME", parse.target)
    .addOption(output())
    .action(async (target, flags) => (await import("./describe.ts")).describe(target, flags));

  command("logs", "print a unit's logs", "logs train -f", "logs dev --previous --tail 50")
    .argument("<unit>", "the unit's name", parse.name)
    .option("-f, --follow", "go on until the container ends")
    .addOption(new Option("-p, --previous", "the container before its last restart").conflicts("follow"))
    .option("--tail <lines>", "only the last lines", parse.count)
    .option("-c, --container <name>", "an init container or a sidecar, in place of the workload", parse.name)
    .action(async (name, flags) => (await import("./logs.ts")).logs(name, flags));

  command(
    "ssh",
    "open a shell, or run a command, in a unit's container",
    "ssh dev",
    "ssh dev -- nvidia-smi -L",
    "ssh dev -L 8888:localhost:8888",
  )
    .argument("<unit>", "the unit's name", parse.name)
    .argument("[command...]", "after --, a program and its arguments, which no shell changes")
    .option("-t, --tty", "give the command a terminal, even if this is none")
    .option("-L, --local-forward <port:host:port>", "forward a local port, as ssh -L does", parse.each(String))
    .option("-D, --dynamic-forward <port>", "serve SOCKS on a local port, as ssh -D does", parse.each(String))
    .addOption(
      new Option("--stdio", "speak SSH on standard input and output, as a ProxyCommand").conflicts([
        "tty",
        "localForward",
        "dynamicForward",
      ]),
    )
    .action(async (name, words, flags) =>
      flags.stdio
        ? (await import("./ssh/server.ts")).serveSsh(name, flags)
        : (await import("./ssh/client.ts")).ssh(name, words, flags),
    );

  command("ssh-config", "print host entries for ssh, scp, rsync and editors", "ssh-config dev >> ~/.ssh/config")
    .argument("[unit...]", "the units' names (default: all in the namespace)", parse.each(parse.name))
    .action(async (names, flags) => (await import("./ssh/client.ts")).sshConfig(names, flags));

  command(
    "open",
    "forward a unit's port, or a storage's file browser, to this machine",
    "open notebook",
    "open dev --port 6006",
    "open storage/work --enable",
  )
    .argument("<target>", "a unit's name, or storage/NAME", parse.target)
    .option("--port <port>", "a port's name, or any number (default: the primary port)")
    .option("--local-port <number>", "where to listen (default: the same number if it is free)", parse.port)
    .option("--enable", "switch on the storage's file browser")
    .action(async (target, flags) => (await import("./open.ts")).open(target, flags));

  const changes = {
    suspend: "stop a unit and give its GPU back; its storages keep their data",
    resume: "start a unit that is suspended, expired or was stopped as idle",
    restart: "replace a unit's pod, or repeat a run",
  };
  for (const change of ["suspend", "resume", "restart"] as const) {
    waiting(command(change, changes[change], `${change} dev`).argument("<unit>", "the unit's name", parse.name)).action(
      async (name, flags) => (await import("./lifecycle.ts"))[change](name, flags),
    );
  }

  waiting(
    command(
      "delete",
      "delete units, and only the storages that you name",
      "delete dev",
      "delete dev storage/work",
    ).argument("<target...>", "a unit's name, or storage/NAME, whose data is then lost", parse.each(parse.target)),
  ).action(async (targets, flags) => (await import("./delete.ts")).remove(targets, flags));

  command("doctor", "check the install, as an admin", "doctor")
    .addOption(output())
    .action(async (flags) => (await import("./doctor/command.ts")).doctor(flags));

  for (const each of program.commands) {
    each
      .optionsGroup("As for kubectl:")
      .option("-n, --namespace <name>", "the namespace (default: the context's)", parse.name)
      .option("--context <name>", "the kubeconfig's context")
      .option("--kubeconfig <file>", "the kubeconfig");
  }
  return program;
}
