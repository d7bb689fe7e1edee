/** The page's own files. A package has them ready, since the libraries that they are made from are not installed with it. */
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { basename, join } from "node:path";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";

/** Contents by file name. */
export type Assets = ReadonlyMap<string, Uint8Array | string>;

export async function loadAssets(): Promise<Assets> {
  const folder = fileURLToPath(new URL("../page", import.meta.url));
  if (existsSync(join(folder, "main.ts"))) return buildAssets(folder);
  return new Map(readdirSync(folder).map((name) => [name, readFileSync(join(folder, name))]));
}

export async function buildAssets(sourceFolder: string): Promise<Assets> {
  const { outputFiles, metafile } = await build({
    absWorkingDir: sourceFolder,
    entryPoints: {
      main: "main.ts",
      worker: "worker/main.ts",
      style: "style.css",
      index: "index.html",
      icon: "icon.svg",
    },
    loader: { ".html": "copy", ".svg": "copy" },
    outdir: "built",
    bundle: true,
    write: false,
    metafile: true,
    format: "esm",
    target: "es2022",
    // Names stay, since the firmware's messages may quote them and must read as they do under Node.
    minifyWhitespace: true,
  });
  const assets = new Map<string, Uint8Array | string>(outputFiles.map((file) => [basename(file.path), file.contents]));
  return assets.set("licenses.txt", licenses(sourceFolder, Object.keys(metafile.inputs)));
}

function licenses(sourceFolder: string, inputs: readonly string[]): string {
  const packages = new Set(inputs.flatMap((path) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? []));
  const notices = [...packages].sort().map((path) => {
    const folder = join(sourceFolder, path);
    const file = readdirSync(folder).find((name) => /^licen[cs]e/i.test(name));
    if (!file) throw new Error(`${path} is bundled into the page but has no licence file.`);
    return `${path.replace(/^.*node_modules\//, "")}\n\n${readFileSync(join(folder, file), "utf8")}`;
  });
  return notices.join("\n\n");
}
