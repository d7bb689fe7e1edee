import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { chromium } from "playwright-core";
import { startServer } from "../../../host-sim/serve/server.js";

const NAMES = ["chromium", "chromium-browser", "google-chrome", "google-chrome-stable"];

function findChromium() {
  const onPath = (process.env.PATH ?? "").split(delimiter).flatMap((folder) => NAMES.map((name) => join(folder, name)));
  return process.env.CHROMIUM_PATH || [...onPath, chromium.executablePath()].find((path) => existsSync(path));
}

/** The heaps of the page and its worker together, after collecting their garbage. */
export async function liveBytes(page) {
  const inspector = await page.context().newCDPSession(page);
  const { targetInfos } = await inspector.send("Target.getTargets");
  const { targetId } = targetInfos.find(({ type }) => type === "worker");
  const { sessionId } = await inspector.send("Target.attachToTarget", { targetId, flatten: false });
  const askWorker = (method) =>
    new Promise((resolve) => {
      inspector.once("Target.receivedMessageFromTarget", ({ message }) => resolve(JSON.parse(message).result));
      inspector.send("Target.sendMessageToTarget", { sessionId, message: JSON.stringify({ id: 1, method }) });
    });
  let bytes = 0;
  for (const ask of [(method) => inspector.send(method), askWorker]) {
    await ask("HeapProfiler.collectGarbage");
    bytes += (await ask("Runtime.getHeapUsage")).usedSize;
  }
  return bytes;
}

/** Adds its hooks to the enclosing suite. Returns a function that serves a project and opens its page. */
export function useBrowser() {
  let browser;
  let opened = [];

  before(async function () {
    const executablePath = findChromium();
    if (executablePath) return void (browser = await chromium.launch({ executablePath }));
    const message = "The browser tests DID NOT RUN: there is no Chromium on PATH, and CHROMIUM_PATH is not set.";
    if (process.env.CI === "true") throw new Error(message);
    console.warn(message);
    this.skip();
  });
  after(() => browser?.close());
  afterEach(async () => {
    const closing = opened;
    opened = [];
    for (const { page, server } of closing) await page.close().then(server.close);
    assert.deepEqual(
      closing.flatMap(({ complaints }) => complaints),
      [],
    );
  });

  return async (folder, options = {}) => {
    const server = await startServer(folder, 0);
    const page = await browser.newPage({ viewport: { width: 1366, height: 800 }, ...options });
    const complaints = [];
    opened.push({ page, server, complaints });
    page.on("pageerror", (error) => complaints.push(error.message));
    page.on("console", (message) => message.type() === "error" && complaints.push(message.text()));
    page.on("request", (sent) => sent.url().startsWith(server.url) || complaints.push(`Asked for ${sent.url()}`));
    await page.goto(server.url);

    const read = (selector) => page.locator(selector).textContent();
    const button = (name) => page.getByRole("button", { name, exact: true });
    return {
      page,
      read,
      button,
      click: (name) => button(name).click(),
      /** Waits until the element's text matches. */
      sees: (selector, hasText) =>
        page
          .locator(selector, { hasText })
          .first()
          .waitFor()
          .catch(async () => assert.fail(`${selector} never had ${hasText}:\n${await page.innerText("body")}`)),
      /** Every command so far has been obeyed once the worker has answered this one. */
      async save() {
        const [download] = await Promise.all([page.waitForEvent("download"), button("Save scenario").click()]);
        return download.path();
      },
    };
  };
}
