import { NO_TIMEOUTS, powerUp } from "../rig.js";

export const RAIL = { pin: 38, settleTime: "50ms", externalPull: { to: "down", resistance: "100k" } };
export const SENSOR = {
  timeouts: NO_TIMEOUTS,
  rails: { vcc: RAIL },
  devices: { sensor: { rail: "vcc", onDemand: true } },
};

export async function withDevice(name, board, makeDriver = (_system) => ({})) {
  const sim = await powerUp(board, (system) => system.devices.get(name).attach(makeDriver(system)));
  return { sim, device: sim.system.devices.get(name) };
}
