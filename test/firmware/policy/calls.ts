import assert from "node:assert/strict";
import { wait } from "../rig.js";

export const notify = (message, data?) => async (sim) => {
  assert.equal(await sim.call(({ policy }) => policy.notify(message, data)), true);
  await sim.do(wait("5ms"));
};
export const request = (state) => (sim) => sim.call(({ policy }) => policy.request(state));
