import { CHIP_NAMES } from "../xs/idf/chip-facts.js";
import { CONTRACT_CASES } from "./contract/all-cases.js";
import { SECOND } from "./contract/rig.js";
import { SimulatedRig } from "./simulated-rig.js";

for (const chip of CHIP_NAMES) {
  describe(`the simulator's HAL keeps the contract, as an ${chip}`, () => {
    for (const [name, runCase] of Object.entries(CONTRACT_CASES)) {
      it(name, async () => {
        const rig = new SimulatedRig(chip);
        await rig.run(SECOND);
        await runCase(rig);
      });
    }
  });
}
