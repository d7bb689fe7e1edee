import assert from "node:assert/strict";
import { once } from "node:events";
import { renameSync, writeFileSync } from "node:fs";
import { request } from "node:http";
import { basename, join } from "node:path";
import { text } from "node:stream/consumers";
import { startServer } from "../../../host-sim/serve/server.js";
import { dormouse, makeFolder, makeProject } from "../cli/helpers.js";

describe("the page's server", () => {
  let folder, shared, server, onBuild;
  before(async () => {
    shared = makeFolder({ "word.ts": 'export default "first";' });
    const app = `import word from "../${basename(shared)}/word.js"; export default () => trace(word);`;
    folder = makeProject({ "app.ts": app, "notes.txt": "private" });
    server = await startServer(folder, 0, (build) => onBuild?.(build));
  });
  after(() => server.close());

  async function get(path, options = {}) {
    const [response] = await once(request(server.url, { path, ...options }).end(), "response");
    return { status: response.statusCode, body: await text(response) };
  }
  const nextBuild = () => new Promise((resolve) => (onBuild = resolve));

  it("serves the page, the bundle and the licences of what the page is made from", async () => {
    assert.match(server.url, /^http:\/\/127\.0\.0\.1:\d+\/$/);
    assert.match((await get("/?anything")).body, /<script type="module" src="main.js">/);
    assert.equal(JSON.parse((await get("/bundle.json")).body).bundle.model.board.chip, "esp32");
    assert.match((await get("/licenses.txt")).body, /@wokwi\/elements[^]*uplot/);
  });

  it("serves no other file", async () => {
    const paths = [
      "/notes.txt",
      "/board.json",
      "/app.ts",
      "/main.ts",
      "/../package.json",
      "/%2e%2e/x",
      "/%",
      "/toString",
    ];
    for (const path of [...paths, encodeURI(`/${join(folder, "notes.txt")}`)])
      assert.deepEqual(await get(path), { status: 404, body: "There is no such file.\n" }, path);
    assert.equal((await get("/bundle.json", { method: "POST" })).status, 405);
  });

  it("answers only to the names of loopback", async () => {
    const statusFor = async (host) => (await get("/bundle.json", { headers: { host } })).status;
    for (const host of ["localhost:8419", "LOCALHOST", "127.0.0.1:1", "[::1]:80"])
      assert.equal(await statusFor(host), 200);
    for (const host of ["site.invalid", "localhost.site.invalid", "127.0.0.1.site.invalid:80", "a@localhost"])
      assert.equal(await statusFor(host), 403, host);
  });

  it("says that a port is in use", async () => {
    const { port } = new URL(server.url);
    const { status, stderr } = await dormouse(folder, ["serve", "--port", port]);
    assert.equal(status, 2);
    assert.match(stderr, new RegExp(`port ${port}: error: It is in use.*--port`));
  });

  it("builds again when an import outside the project is replaced", async () => {
    const built = nextBuild();
    writeFileSync(join(shared, "word.tmp"), 'export default "second";');
    renameSync(join(shared, "word.tmp"), join(shared, "word.ts"));
    assert.match((await built).bundle.app.factory, /second/);
  });
});
