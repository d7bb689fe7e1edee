import assert from "node:assert/strict";
import { nodeHost } from "../../../host-sim/project/node-host.js";

describe("the Node host", () => {
  it("settles only after every promise job has run and every rejection is reported, however often it is asked", async () => {
    const host = nodeHost();
    const rejections: unknown[] = [];
    const stopWatching = host.watchRejections!((reason) => rejections.push(reason));
    try {
      for (let entry = 0; entry < 200; entry++) {
        void (async () => {
          for (let job = 0; job < 50; job++) await undefined;
          throw entry;
        })();
        await host.settle();
        assert.deepEqual(rejections.splice(0), [entry]);
      }
    } finally {
      stopWatching();
    }
  });

  it("settles for each of many that wait together, in order", async () => {
    const host = nodeHost();
    const waiters = Array.from({ length: 100 }, (_, index) => index);
    const settled: number[] = [];
    await Promise.all(waiters.map((index) => host.settle().then(() => settled.push(index))));
    assert.deepEqual(settled, waiters);
  });
});
