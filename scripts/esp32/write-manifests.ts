/** `npm run manifests`: run it after adding a firmware file, or changing an example's imports or board. */
import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { format, resolveConfig } from "prettier";
import { writeCompiledBoard } from "../../host-sim/flash/compiled-board.js";
import { loadBoard } from "../../host-sim/project/files.js";
import { exampleNames, expectedManifests } from "./manifests.js";
import { ROOT } from "./root.js";

for (const [path, manifest] of await expectedManifests()) {
  const file = join(ROOT, path);
  mkdirSync(dirname(file), { recursive: true });
  const options = { ...(await resolveConfig(file)), parser: "json" };
  writeFileSync(file, await format(JSON.stringify(manifest, undefined, 2), options));
}
for (const name of exampleNames()) {
  const folder = join(ROOT, "examples", name);
  writeCompiledBoard(folder, loadBoard(folder).model.board);
}
