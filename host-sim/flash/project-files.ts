/** Mistakes in a project that the simulator forgives and the chip does not. */
import { existsSync } from "node:fs";
import { basename, dirname, join, relative, resolve, sep } from "node:path";
import { build, type BuildFailure } from "esbuild";
import { quote, refuse } from "../input/problems.js";
import { shownPath } from "../project/files.js";
import { readManifest } from "../project/manifest.js";
import { COMPILED_BOARD_FILE } from "./compiled-board.js";

/** `entry` and every file that it reaches through relative imports, types aside. */
export async function importedFiles(entry: string): Promise<string[]> {
  const folder = dirname(entry);
  const { metafile } = await build({
    entryPoints: [entry],
    absWorkingDir: folder,
    bundle: true,
    write: false,
    metafile: true,
    format: "esm",
    packages: "external",
    tsconfigRaw: {},
    logLevel: "silent",
  }).catch((failure: BuildFailure) => {
    const [{ location, text }] = failure.errors;
    return refuse(shownPath(resolve(folder, location?.file ?? entry)), location?.line, text);
  });
  return Object.keys(metafile.inputs).map((file) => resolve(folder, file));
}

/** The name under which Moddable looks for a file that the module "app" reaches by a relative import. */
export function moduleNameOf(file: string, appFile: string): string {
  return relative(dirname(appFile), file)
    .replaceAll(sep, "/")
    .replace(/\.[jt]s$/, "");
}

/** A module that the manifest lacks would link, and then crash the chip at each boot. */
export async function checkManifest(projectFolder: string): Promise<void> {
  const path = join(projectFolder, "manifest.json");
  const complain = (message: string): never => refuse(shownPath(path), undefined, message);
  if (!existsSync(path)) complain('There is no such file. Copy the one from a project that "dormouse-pm init" made.');
  const { included, modules } = readManifest(projectFolder);
  if (!included) return complain("It includes none of Dormouse's manifests, such as firmware/manifest.json.");
  if (basename(modules.get("dormouse-pm/board") ?? "") !== COMPILED_BOARD_FILE) {
    complain('It does not name the board. Add "dormouse-pm/board": "./board.compiled" to "modules".');
  }
  if (!included.has("main")) return;
  const app = modules.get("app") ?? complain('It does not name the application. Add "app": "./app" to "modules".');
  for (const file of await importedFiles(app)) {
    const name = moduleNameOf(file, app);
    if (file === app || modules.has(name)) continue;
    complain(`The application imports ${shownPath(file)}. Add ${quote(name)}: ${quote(`./${name}`)} to "modules".`);
  }
}
