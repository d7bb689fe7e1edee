// Builds dist/ afresh, file for file, so the entry points and the command share one copy of each class.
import { execFileSync } from "node:child_process";
import { chmodSync, mkdirSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join, resolve } from "node:path";
import { build } from "esbuild";

/** Moddable compiles hal/esp32 from its source, and the page is bundled for the browser. */
const NOT_FOR_NODE = /^(hal[\\/]esp32|host-sim[\\/]page)[\\/]|\.d\.ts$/;

const sources = ["firmware", "hal", "host-sim"]
  .flatMap((folder) => readdirSync(folder, { recursive: true }).map((name) => join(folder, name)))
  .filter((path) => path.endsWith(".ts") && !NOT_FOR_NODE.test(path));

rmSync("dist", { recursive: true, force: true });
await build({
  entryPoints: sources,
  outdir: "dist",
  outbase: ".",
  format: "esm",
  target: "es2022",
  // Fields are assigned and not defined, which V8 does faster, and the simulator builds the whole firmware at every boot.
  // The tests under ts-node and XS define them, so a class has to work both ways.
  tsconfigRaw: { compilerOptions: { verbatimModuleSyntax: true, useDefineForClassFields: false } },
});
chmodSync("dist/host-sim/cli/main.js", 0o755);

const { buildAssets } = await import("../dist/host-sim/serve/assets.js");
mkdirSync("dist/host-sim/page");
for (const [name, content] of await buildAssets(resolve("host-sim/page")))
  writeFileSync(join("dist/host-sim/page", name), content);

if (!process.argv.includes("--no-types")) {
  const tsc = createRequire(import.meta.url).resolve("typescript/bin/tsc");
  execFileSync(process.execPath, [tsc, "-p", "tsconfig.types.json"], { stdio: ["ignore", 2, 2] });
}
