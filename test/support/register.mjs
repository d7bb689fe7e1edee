// Lets Node run the TypeScript sources. Types are checked by `npm run typecheck`, not here.
import { register } from "node:module";
import { fileURLToPath } from "node:url";

process.env.TS_NODE_PROJECT = fileURLToPath(new URL("../../tsconfig.json", import.meta.url));
process.env.TS_NODE_TRANSPILE_ONLY = "true";
register("ts-node/esm", import.meta.url);
register("./entry-points.mjs", import.meta.url);

// Mocha would try require() first, which goes round both hooks: a test with no types in it would then run a stale dist.
Object.defineProperty(process.features, "require_module", { value: false });
