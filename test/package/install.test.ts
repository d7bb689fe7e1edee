// Installs the working tree as a user would. It needs git and the npm registry, so it has a script of its own.
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { cpSync, existsSync, mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";

const USER_TEST = `
import { PowerError, type System } from "dormouse-pm";
import { pm_trans_check } from "dormouse-pm/compat";
import { assertPassed, loadProject } from "dormouse-pm/sim";

const project = await loadProject("thing");
assertPassed(await project.run("steps: [wait: 1s, expect: { state: on }]"));
const board = project.start();
await board.do({ wait: "1s" });
const error = await board.call((system: System) => system.devices.get("nothing")).catch((thrown: unknown) => thrown);
if (!(error instanceof PowerError)) throw new Error("The entry points have different copies of the firmware.");
if (typeof pm_trans_check !== "function") throw new Error("compat is incomplete.");
// @ts-expect-error The types are real, and not "any".
export const wrong: number = board.snapshot().state;
`;

const SERVE_TEST = `
import { spawn } from "node:child_process";
import { once } from "node:events";

const server = spawn("node_modules/.bin/dormouse-pm", ["serve", "--project=thing", "--port=0"]);
try {
  const [url] = /http:\\S+/.exec(await once(server.stdout, "data"));
  for (const name of ["", "main.js", "worker.js", "style.css", "bundle.json"])
    if (!(await fetch(url + name)).ok) throw new Error(url + name + " is not served.");
} finally {
  server.kill();
}
`;

describe("the package", function () {
  this.timeout(600_000);
  let scratch, checkout, environment;

  function run(folder, command, ...args) {
    const { status, stdout, stderr } = spawnSync(command, args, {
      cwd: folder,
      env: environment,
      encoding: "utf8",
      maxBuffer: 2 ** 28,
    });
    assert.equal(status, 0, `${command} ${args.join(" ")}\n${stdout}\n${stderr}`);
    return stdout;
  }

  before(() => {
    scratch = mkdtempSync(join(tmpdir(), "dormouse-package-"));
    checkout = join(scratch, "checkout");
    // Compilers that fail stand in front of any real ones.
    const noCompilers = join(scratch, "bin");
    mkdirSync(noCompilers);
    for (const name of ["cc", "gcc", "g++", "c++", "clang", "make"])
      writeFileSync(join(noCompilers, name), "#!/bin/sh\nexit 1\n", { mode: 0o755 });
    const outsideCheckout = process.env.PATH.split(":").filter((folder) => !folder.includes("node_modules"));
    environment = { ...process.env, PATH: [noCompilers, ...outsideCheckout].join(":") };

    const files = run(".", "git", "ls-files", "-z", "--cached", "--others", "--exclude-standard").split("\0");
    for (const file of files.filter(existsSync)) cpSync(file, join(checkout, file));
    run(checkout, "git", "init", "--quiet");
    run(checkout, "git", "add", ".");
    run(
      checkout,
      "git",
      "-c",
      "user.name=test",
      "-c",
      "user.email=test@example.invalid",
      "-c",
      "commit.gpgsign=false",
      "commit",
      "--quiet",
      "-m",
      "Copy",
    );
  });

  after(() => rmSync(scratch, { recursive: true, force: true }));

  function installAndUse(name, specifier) {
    const folder = join(scratch, name);
    mkdirSync(folder);
    writeFileSync(join(folder, "package.json"), '{ "private": true, "type": "module" }');
    run(folder, "npm", "install", "--no-audit", "--no-fund", "--prefer-offline", specifier);
    const installed = join(folder, "node_modules/dormouse-pm");
    for (const file of [
      "LICENSE",
      "schemas/board.schema.json",
      "firmware/manifest.json",
      "firmware/boot.ts",
      "hal/esp32/native/dormouse.h",
      "hal/esp32/sdkconfig/sdkconfig.defaults",
    ])
      assert.ok(existsSync(join(installed, file)), file);
    assert.ok(!existsSync(join(installed, "test")));

    run(folder, "npx", "--no", "dormouse-pm", "init", "thing");
    assert.match(run(join(folder, "thing"), "npx", "--no", "dormouse-pm", "run"), /PASS/);
    assert.match(
      run(join(folder, "thing"), "npx", "--no", "dormouse-pm", "explore", "--seed=1", "--runs=5"),
      /No rule/,
    );
    assert.ok(!existsSync(join(folder, "node_modules/uplot")));
    run(folder, process.execPath, "--input-type=module", "--eval", SERVE_TEST);
    const tsc = resolve("node_modules/typescript/bin/tsc");
    run(folder, process.execPath, tsc, "-p", "thing");
    writeFileSync(join(folder, "user.ts"), USER_TEST);
    run(folder, process.execPath, tsc, "--strict", "--module", "nodenext", "--target", "es2022", "user.ts");
    run(folder, process.execPath, "user.js");
  }

  it("starts from a fresh clone, and never from a stale build", () => {
    assert.match(run(checkout, "npm", "start"), /Battery life[^]*PASS/);
    writeFileSync(join(checkout, "dist/host-sim/cli/main.js"), "process.exit(1);");
    assert.match(run(checkout, "npm", "start"), /PASS/);
  });

  it("has its command in the checkout after npm ci, and installs from a tarball", () => {
    run(checkout, "npm", "ci", "--no-audit", "--no-fund", "--prefer-offline");
    assert.match(run(checkout, "npx", "--no", "dormouse-pm", "check", "--project", "examples/handheld"), /no errors/);
    run(checkout, "npm", "pack", "--pack-destination", scratch);
    installAndUse(
      "from-tarball",
      join(
        scratch,
        readdirSync(scratch).find((name) => name.endsWith(".tgz")),
      ),
    );
  });

  it("installs from a git URL", () => installAndUse("from-git", `git+${pathToFileURL(checkout)}`));
});
