import { readdirSync } from "node:fs";
import { assertPassed, loadProject } from "dormouse-pm/sim";

for (const example of readdirSync("examples")) {
  describe(`examples/${example}`, () => {
    for (const file of readdirSync(`examples/${example}/scenarios`)) {
      it(file, async () => assertPassed(await (await loadProject(`examples/${example}`)).runFile(`scenarios/${file}`)));
    }
  });
}
