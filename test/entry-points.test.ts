// No types and no relative import here: only such a file can be loaded round the test loader.
import assert from "node:assert/strict";
import { loadProject } from "dormouse-pm/sim";

describe("the package's own name in a test", () => {
  it("is the sources, never a built copy", () =>
    assert.rejects(loadProject("no such folder"), ({ stack }) => stack.includes("problems.ts")));
});
