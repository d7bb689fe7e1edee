/** Checks the sdkconfig that mcconfig generated, and compiles the native module against ESP-IDF's own headers. */
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import type { ChipName } from "../../hal/chips.js";
import { type Build, run } from "./mcconfig.js";
import { ROOT } from "./root.js";

const NATIVE = join(ROOT, "hal/esp32/native");
const OWN_SDKCONFIG = ["sdkconfig.defaults", "sdkconfig.defaults.release"];

/** Named here too, so that the check fails if one is dropped from our own files and Moddable's value comes back. */
const ESSENTIAL_OPTIONS = {
  CONFIG_PM_ENABLE: "y",
  CONFIG_FREERTOS_USE_TICKLESS_IDLE: "y",
  CONFIG_ESP_SLEEP_POWER_DOWN_FLASH: "n",
  CONFIG_ESP_SLEEP_WAIT_FLASH_READY_EXTRA_DELAY: "2000",
  CONFIG_ESP_IPC_TASK_STACK_SIZE: "2048",
};

/** What Kconfig would have filled in, as far as the headers need it. It cannot run without ESP-IDF's Python tools. */
const KCONFIG_DEFAULTS = {
  CONFIG_ESP_DEFAULT_CPU_FREQ_MHZ: "160",
  CONFIG_FREERTOS_NUMBER_OF_CORES: "1",
  CONFIG_FREERTOS_MAX_TASK_NAME_LEN: "16",
  CONFIG_FREERTOS_TASK_NOTIFICATION_ARRAY_ENTRIES: "1",
  CONFIG_FREERTOS_THREAD_LOCAL_STORAGE_POINTERS: "1",
  CONFIG_FREERTOS_IDLE_TIME_BEFORE_SLEEP: "3",
  CONFIG_LOG_MAXIMUM_LEVEL: "0",
  CONFIG_LOG_VERSION: "1",
  CONFIG_BOOTLOADER_LOG_LEVEL: "0",
  CONFIG_BOOTLOADER_LOG_VERSION: "1",
  CONFIG_LIBC_NEWLIB: "y",
};

/** Headers that the real ones include and Dormouse does not use: the cross compiler's C library, and a submodule. */
const STAND_INS = {
  "sys/reent.h": "#pragma once\nstruct _reent { int unused; };\n",
  "reent.h": "#include <sys/reent.h>\n",
  "lwip/inet.h": "",
  "lwip/netdb.h": "",
  "sys/lock.h": "typedef int _lock_t;\n",
};

/** Turning an option off in a file that had it on leaves an empty value. */
function readOptions(file: string): Map<string, string> {
  const lines = readFileSync(file, "utf8").matchAll(/^(CONFIG_\w+)=(.*)$/gm);
  return new Map([...lines].map(([, name, value]) => [name, value || "n"]));
}

/** Returns the chip's options. It throws unless each of ours is in force, and is an option that this ESP-IDF has. */
export function checkSdkconfig(build: Build, chip: ChipName, idf: string): Map<string, string> {
  const generated = readOptions(build.variable("SDKCONFIG_FILE"));
  if (build.variable("ESP32_SUBCLASS") !== chip) throw new Error(`The makefile is not for the ${chip}.`);
  const kconfig = ["esp_pm", "esp_hw_support", "esp_system", "freertos"]
    .map((component) => readFileSync(join(idf, "components", component, "Kconfig"), "utf8"))
    .join("\n");
  const required = new Map([
    ...OWN_SDKCONFIG.flatMap((file) => [...readOptions(join(ROOT, "hal/esp32/sdkconfig", file))]),
    ...Object.entries(ESSENTIAL_OPTIONS),
  ]);
  for (const [name, value] of required) {
    if (!kconfig.includes(`config ${name.slice("CONFIG_".length)}\n`)) throw new Error(`ESP-IDF has no ${name}.`);
    if (generated.get(name) !== value) throw new Error(`${name} is ${generated.get(name)} and should be ${value}.`);
  }
  // Power management depends on the first being off. The second would cut GPIO and UART wakes off.
  for (const name of ["CONFIG_FREERTOS_SMP", "CONFIG_PM_POWER_DOWN_PERIPHERAL_IN_LIGHT_SLEEP"]) {
    if (generated.get(name) === "y") throw new Error(`${name} should be off.`);
  }
  return new Map([...readCapabilities(idf, chip), ...generated]);
}

/** The CONFIG_SOC_ options, which are fixed for each chip. */
function readCapabilities(idf: string, chip: ChipName): [string, string][] {
  const text = readFileSync(join(idf, "components/soc", chip, "include/soc/Kconfig.soc_caps.in"), "utf8");
  return [...text.matchAll(/config (\w+)\s+\w+\s+default (.+)/g)].map(([, name, value]) => [`CONFIG_${name}`, value]);
}

function writeHeaders(folder: string, chip: ChipName, options: Map<string, string>, architecture: string): void {
  const all = new Map([
    ...Object.entries(KCONFIG_DEFAULTS),
    ...options,
    ["CONFIG_IDF_TARGET", `"${chip}"`],
    [`CONFIG_IDF_TARGET_${chip.toUpperCase()}`, "y"],
    [`CONFIG_IDF_TARGET_ARCH_${architecture.toUpperCase()}`, "y"],
  ]);
  const lines = [...all].map(([name, value]) =>
    value === "n" ? "" : `#define ${name} ${value === "y" ? 1 : value}\n`,
  );
  for (const [name, text] of Object.entries({ ...STAND_INS, "sdkconfig.h": `#pragma once\n${lines.join("")}` })) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), text);
  }
}

/** With the makefile's own include path and macros, as a release and as a debug build. `linked` supplies mc.xs.h. */
export function compileNative(build: Build, chip: ChipName, options: Map<string, string>, linked: Build): number {
  const headers = join(build.folder, "host-headers");
  const architecture = build.variable("ESP_ARCH");
  writeHeaders(headers, chip, options, architecture);
  const folders = [...build.variable("C_INCLUDES").matchAll(/-I(\S+)/g)].map(([, folder]) => folder);
  const flags = [
    ...["-m32", "-fsyntax-only", "-std=gnu17", "-Wall", "-Werror", "-Werror=implicit-function-declaration"],
    ...["-DESP_PLATFORM", "-DBOOTLOADER_BUILD=1", architecture === "xtensa" ? "-D__XTENSA__" : "-D__riscv"],
    ...build.variable("C_DEFINES").split(/\s+/),
    // esp_libc wraps the cross compiler's C library. It goes last, so that the host's is found first.
    ...[headers, ...folders, linked.folder].flatMap((it) => [it.includes("esp_libc") ? "-idirafter" : "-isystem", it]),
  ];
  const sources = readdirSync(NATIVE).flatMap((name) => (name.endsWith(".c") ? [join(NATIVE, name)] : []));
  for (const mode of [[], ["-DmxDebug=1", "-DmxInstrument=1"]])
    run(process.env.CC ?? "gcc", [...flags, ...mode, ...sources]);
  return sources.length;
}
