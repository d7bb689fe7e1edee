#!/usr/bin/env node
import { runCommand } from "./commands.js";
import { Terminal } from "./terminal.js";

// A reader such as `head` may leave early. The run goes on, so that its files and exit status stay true.
process.stdout.on("error", (error: NodeJS.ErrnoException) => {
  if (error.code !== "EPIPE") throw error;
});

process.exitCode = await runCommand(process.argv.slice(2), new Terminal(process.stdout, process.stderr));
