import { Contacts } from "../input/contacts.js";
import { PowerPolicy } from "../policy/power-policy.js";
import { SettingRegistry } from "../policy/settings.js";
import type { Runtime } from "./runtime.js";

/** System states, settings, the battery, and the buttons and switches that drive them. */
export default function policy(runtime: Runtime): { start(): void } {
  const store = runtime.part("storage");
  const settings = new SettingRegistry(runtime.kernel, store);
  const policy = new PowerPolicy(runtime, store, settings);
  const inputs = new Contacts(runtime, policy, settings);
  runtime.parts.policy = { policy, settings, inputs };
  return {
    start(): void {
      policy.start();
      inputs.start();
    },
  };
}
