import assert from "node:assert/strict";
import { CurrentHistory } from "../../../host-sim/page/worker/history.js";

describe("the chart's history", () => {
  it("gives each interval's mean, and a peak however short", () => {
    const history = new CurrentHistory(360_000);
    history.onCurrent(0, 10);
    history.onCurrent(1500, 10_010);
    history.onCurrent(1501, 10);
    const { atMicros, meanMicroamps, peakMicroamps } = history.plot(2500);
    assert.deepEqual(
      [atMicros, meanMicroamps, peakMicroamps],
      [
        [0, 1000, 2000],
        [10, 20, 10],
        [10, 10_010, 10],
      ],
    );
  });

  it("keeps only its span, however far time jumps", () => {
    const history = new CurrentHistory(360_000);
    history.onCurrent(0, 5000);
    history.onCurrent(400_000, 7);
    const { atMicros, meanMicroamps, peakMicroamps } = history.plot(1e15 + 250);
    assert.deepEqual([atMicros.length, atMicros.at(-1)], [360, 1e15]);
    assert.deepEqual([...new Set([...meanMicroamps, ...peakMicroamps])], [7]);
  });
});
