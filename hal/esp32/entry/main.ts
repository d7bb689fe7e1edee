/** The `main` module of a project. Moddable calls it at each boot. */
import Modules from "modules";
import start from "./start.js";

type App = NonNullable<Parameters<typeof start>[0]>;

export default function main(): void {
  // Imported from inside, so that the firmware contains and records an exception at the top level of app.ts too.
  start((system) => (Modules.importNow("app") as App)(system));
}
