/** Runs the steps of a Moddable build that need no cross compiler: the makefile, then tsc, xsc and xsl. */
import { spawnSync } from "node:child_process";
import { cpSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { availableParallelism } from "node:os";
import { dirname, join, relative } from "node:path";
import type { ChipName } from "../../hal/chips.js";
import { buildEnvironment, type Environment, type Sdk } from "../../host-sim/flash/sdk.js";
import { ROOT } from "./root.js";

export const OUTPUT = join(ROOT, "build/check-esp32");

/** Returns all that the command printed, and throws that if it fails. */
export function run(command: string, args: readonly string[], env: Environment = process.env): string {
  const { status, error, stdout, stderr } = spawnSync(command, args, { env, encoding: "utf8", maxBuffer: 2 ** 26 });
  if (error || status !== 0) throw new Error(`${command} failed:\n${error?.message ?? stdout + stderr}`);
  return stdout + stderr;
}

function filesUnder(folder: string, ending: string): string[] {
  const names = readdirSync(folder, { recursive: true, encoding: "utf8" });
  return names.filter((name) => name.endsWith(ending)).map((name) => join(folder, name));
}

function refuseWarnings(output: string): void {
  const warnings = output.split("\n").filter((line) => /warning|error/i.test(line.replace(/^# (xsc|tsc) .*/, "")));
  if (warnings.length > 0) throw new Error(warnings.join("\n"));
}

export class Build {
  /** Where mcconfig put the makefile and everything that it generates. */
  readonly folder: string;
  readonly #env: Environment;

  constructor(sdk: Sdk, name: string, chip: ChipName, mcconfigArguments: readonly string[]) {
    const output = join(OUTPUT, name);
    rmSync(output, { recursive: true, force: true });
    mkdirSync(output, { recursive: true });
    this.#env = buildEnvironment(sdk, ROOT, chip, process.env);
    refuseWarnings(run(sdk.mcconfig, [...mcconfigArguments, "-p", "esp32", "-o", output], this.#env));
    this.folder = dirname(filesUnder(output, "/makefile")[0]);
  }

  /** An empty SDKCONFIG_H keeps make from configuring ESP-IDF, which would need its tools. */
  make(...args: string[]): string {
    const options = ["--silent", `--jobs=${availableParallelism()}`, "-f", join(this.folder, "makefile")];
    return run("make", [...options, "SDKCONFIG_H=", ...args], this.#env);
  }

  /** The makefile's value for a variable. */
  variable(name: string): string {
    return this.make(`--eval=show-variable: ; $(info $(${name}))`, "show-variable").trim();
  }

  link(): void {
    this.#compileTypeScript();
    refuseWarnings(this.make(join(this.folder, "mc.xs.c")));
  }

  /** The size of each module's byte code, without its table of names, which the linker merges. */
  byteCodeSizes(): Map<string, number> {
    const modules = join(this.folder, "modules");
    const sizes = new Map<string, number>();
    for (const file of filesUnder(modules, ".xsb")) {
      const bytes = readFileSync(file);
      // The file is a box of boxes. Each starts with its length, those four bytes included, and a tag of four letters.
      let offset = 8;
      while (bytes.toString("latin1", offset + 4, offset + 8) !== "CODE") offset += bytes.readUInt32BE(offset);
      sizes.set(relative(modules, file).replace(/\.xsb$/, ""), bytes.readUInt32BE(offset) - 8);
    }
    return sizes;
  }

  /** All the byte code in the image, Moddable's and the application's too. Preloading has dropped the module bodies. */
  linkedByteCodeSize(): number {
    const source = readFileSync(join(this.folder, "mc.xs.c"), "utf8");
    const preloaded = [...source.matchAll(/\(txByte\*\)"(.*)"/g)].map(([, bytes]) => bytes.length / "\\x00".length);
    const others = [...source.matchAll(/\(txS1\*\)gxCode\d+, (\d+)/g)].map(([, size]) => Number(size));
    return [...preloaded, ...others].reduce((sum, size) => sum + size, 0);
  }

  /**
   * The makefile would start one tsc for each file, which takes minutes. One run with the same options, less source
   * maps, does the same work, and make then finds each file where it expects it.
   */
  #compileTypeScript(): void {
    const jobs = filesUnder(join(this.folder, "modules"), "-tsconfig.json").map((file) =>
      JSON.parse(readFileSync(file, "utf8")),
    );
    const outDir = join(this.folder, "all-typescript");
    const files = jobs.map((job) => job.files[0] as string);
    const project = join(this.folder, "modules/all.json");
    writeFileSync(
      project,
      JSON.stringify({ ...jobs[0], compilerOptions: { rootDir: "/", outDir, sourceMap: false }, files }),
    );
    run("tsc", ["-p", project], this.#env);
    for (const job of jobs) {
      const script = job.files[0].replace(/\.ts$/, ".js");
      cpSync(join(outDir, script), join(job.compilerOptions.outDir, script));
    }
  }
}
