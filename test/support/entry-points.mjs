// Resolves the package's own name to its sources, so that no test runs a stale dist or a second copy of the firmware.
const SOURCES = {
  "dormouse-pm": "../../firmware/index.ts",
  "dormouse-pm/compat": "../../firmware/compat/index.ts",
  "dormouse-pm/sim": "../../host-sim/index.ts",
};

export function resolve(specifier, context, next) {
  return next(
    Object.hasOwn(SOURCES, specifier) ? new URL(SOURCES[specifier], import.meta.url).href : specifier,
    context,
  );
}
