#!/usr/bin/env node
import { CommanderError } from "commander";
import { explain, UsageError } from "./errors.ts";
import { say } from "./output.ts";
import { pluginProgram } from "./program.ts";

const EXIT_USAGE = 2;
const EXIT_BROKEN_PIPE = 141;

// A reader such as `head` has left, and `logs --follow` would otherwise go on for ever.
process.stdout.on("error", (error: NodeJS.ErrnoException) => {
  if (error.code !== "EPIPE") throw error;
  process.exit(EXIT_BROKEN_PIPE);
});

try {
  await pluginProgram().parseAsync();
} catch (error) {
  if (error instanceof CommanderError) process.exitCode = error.exitCode === 0 ? 0 : EXIT_USAGE;
  else {
    say(`error: ${explain(error)}`);
    process.exitCode = error instanceof UsageError ? EXIT_USAGE : 1;
  }
}
