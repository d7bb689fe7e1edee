// Installs the lock file's packages unless they are already there. It has to run with nothing but Node.
import { spawnSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";

const readJson = (path) => JSON.parse(readFileSync(path, "utf8"));

const isCurrent = Object.entries(readJson("package-lock.json").packages).every(([folder, { version, optional }]) => {
  const manifest = `${folder}/package.json`;
  return folder === "" || (existsSync(manifest) ? readJson(manifest).version === version : optional);
});

if (!isCurrent) {
  console.error("Installing packages...");
  const command = "npm install --no-save --include=dev --ignore-scripts --no-audit --no-fund";
  process.exitCode = spawnSync(command, { shell: true, stdio: ["ignore", 2, 2] }).status ?? 1;
}
