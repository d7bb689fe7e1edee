/** The services that the simulator needs from Node. */
import type { Host } from "../core/project.js";

export function nodeHost(locate?: Host["locate"]): Host {
  return {
    // Node reports unhandled rejections only once both of its job queues are empty, which no shorter wait ensures.
    settle: () => new Promise((resolve) => setImmediate(resolve)),
    watchRejections(listener) {
      // A test runner's own listener would fail the test for a rejection that is the simulated chip's to handle.
      const others = process.listeners("unhandledRejection");
      const own = (reason: unknown): void => listener(reason);
      process.removeAllListeners("unhandledRejection").on("unhandledRejection", own);
      return () => {
        process.off("unhandledRejection", own);
        for (const other of others) process.on("unhandledRejection", other);
      };
    },
    locate,
  };
}
