import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { runCommand } from "../../../host-sim/cli/commands.js";
import { Terminal } from "../../../host-sim/cli/terminal.js";

const scratch = realpathSync(mkdtempSync(join(tmpdir(), "dormouse-test-")));
process.on("exit", () => rmSync(scratch, { recursive: true, force: true }));

export const BOARD = {
  format: 1,
  chip: "esp32",
  sleep: { deep: true },
  buttons: { power: { pin: 4, role: "power" } },
  rails: { aux: { pin: 21, externalPull: { to: "down", resistance: "100k" } } },
  devices: { lamp: { rail: "aux", levels: ["off", { name: "on", current: "5mA" }] } },
};

export const SUSPENDS = `name: A press suspends
steps:
  - wait: 2s
  - press: power
  - wait: 28s
  - expect: { state: suspend, cpu: deep-sleep, rails: { aux: off } }
`;

export function makeFolder(files = {}) {
  const folder = mkdtempSync(join(scratch, "a project "));
  for (const [name, content] of Object.entries(files)) {
    if (content === undefined) continue;
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), typeof content === "string" ? content : JSON.stringify(content, undefined, 2));
  }
  return folder;
}

/** A small project. Files replace its own, or remove them when undefined. */
export function makeProject(files = {}) {
  return makeFolder({
    "board.json": BOARD,
    "app.ts": "export default function () {}",
    "scenarios/a.yaml": SUSPENDS,
    ...files,
  });
}

/** Runs the command with `folder` as its working directory. */
export async function dormouse(folder, args, { isTTY = false } = {}) {
  const result = { status: -1, stdout: "", stderr: "" };
  const stream = (name) => ({ isTTY, write: (text) => (result[name] += text) });
  const before = process.cwd();
  process.chdir(folder);
  try {
    result.status = await runCommand(args, new Terminal(stream("stdout"), stream("stderr")));
  } finally {
    process.chdir(before);
  }
  return result;
}
