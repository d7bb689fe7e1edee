/**
 * mcconfig cannot run our compiler on `board.json`, which may have comments, units and any encoding. So the firmware
 * reads a plain copy that is kept beside it.
 */
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import type { Board } from "../../firmware/board.js";
import { withFile } from "../project/files.js";

export const COMPILED_BOARD_FILE = "board.compiled.json";

function textOf(board: Board): string {
  return `${JSON.stringify(board, undefined, 2)}\n`;
}

/** A formatter may have been over the file, so it is compared as data. */
function isCurrent(path: string, board: Board): boolean {
  try {
    return textOf(JSON.parse(readFileSync(path, "utf8"))) === textOf(board);
  } catch {
    return false;
  }
}

/** Leaves a current file alone, so that make has nothing to rebuild. */
export function writeCompiledBoard(projectFolder: string, board: Board): void {
  const path = join(projectFolder, COMPILED_BOARD_FILE);
  if (!isCurrent(path, board)) withFile(path, () => writeFileSync(path, textOf(board)));
}

/** A project that has no such file is only being simulated so far, and gets no warning. */
export function staleBoardWarning(projectFolder: string, board: Board): string | undefined {
  const path = join(projectFolder, COMPILED_BOARD_FILE);
  if (!existsSync(path) || isCurrent(path, board)) return undefined;
  return (
    `${COMPILED_BOARD_FILE} is out of date, so mcconfig alone would build the old board. ` +
    `"dormouse-pm flash" brings it up to date, and "dormouse-pm flash --prepare" does only that.`
  );
}
