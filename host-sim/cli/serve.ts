/** `dormouse-pm serve`. */
import { findProject, shownPath } from "../project/files.js";
import { startServer } from "../serve/server.js";
import { EXIT, type Terminal } from "./terminal.js";

export interface ServeOptions {
  readonly project?: string;
  readonly port: number;
}

/** Resolves once the server listens. That keeps the process alive until it is interrupted. */
export async function serve({ project, port }: ServeOptions, terminal: Terminal): Promise<number> {
  const folder = findProject(project);
  const { url } = await startServer(folder, port, ({ problems }) => terminal.report(problems));
  terminal.print(`Serving ${shownPath(folder)} at ${url}`, "Saving a file reloads the page. Press Ctrl+C to stop.");
  return EXIT.passed;
}
