import type { ChipName } from "../../../hal/chips.js";

/** From ESP-IDF v6.0's soc_caps.h and gpio_periph.c, and apart from the firmware's own tables on purpose. */
export interface ChipFacts {
  readonly pinCount: number;
  readonly missingPins: number[];
  readonly inputOnlyPins: number[];
  readonly unholdablePins: number[];
  readonly rtcPads: number[];
  readonly deepWakePins: number[];
  readonly megahertz: number[];
  /** The SOC_ macros that are 1, among those that the native module tests. */
  readonly capabilities: string[];
}

const range = (first: number, last: number) => Array.from({ length: last - first + 1 }, (_, index) => first + index);
const ESP32_RTC_PADS = [0, 2, 4, ...range(12, 15), ...range(25, 27), ...range(32, 39)];
const RTC_IO = ["RTCIO_INPUT_OUTPUT_SUPPORTED", "RTCIO_WAKE_SUPPORTED", "PM_SUPPORT_RTC_PERIPH_PD"];
const EXT_WAKE = ["PM_SUPPORT_EXT0_WAKEUP", "PM_SUPPORT_EXT1_WAKEUP"];
const GPIO_WAKE = "GPIO_SUPPORT_HP_PERIPH_PD_SLEEP_WAKEUP";
const PLAIN = { missingPins: [], inputOnlyPins: [], unholdablePins: [], megahertz: [40, 80, 160] };

export const CHIP_FACTS: Record<ChipName, ChipFacts> = {
  esp32: {
    pinCount: 40,
    missingPins: [24, ...range(28, 31)],
    inputOnlyPins: range(34, 39),
    unholdablePins: [20, ...range(34, 39)],
    rtcPads: ESP32_RTC_PADS,
    deepWakePins: ESP32_RTC_PADS,
    megahertz: [40, 80, 160, 240],
    capabilities: [...RTC_IO, ...EXT_WAKE, "UART_SUPPORT_REF_TICK"],
  },
  esp32s3: {
    ...PLAIN,
    pinCount: 49,
    missingPins: range(22, 25),
    rtcPads: range(0, 21),
    deepWakePins: range(0, 21),
    megahertz: [40, 80, 160, 240],
    capabilities: [...RTC_IO, ...EXT_WAKE],
  },
  esp32c3: { ...PLAIN, pinCount: 22, rtcPads: [], deepWakePins: range(0, 5), capabilities: [GPIO_WAKE] },
  esp32c6: {
    ...PLAIN,
    pinCount: 31,
    rtcPads: range(0, 7),
    deepWakePins: range(0, 7),
    capabilities: [...RTC_IO, GPIO_WAKE, "PM_SUPPORT_EXT1_WAKEUP", "GPIO_SUPPORT_HOLD_SINGLE_IO_IN_DSLP"],
  },
};

export const CHIP_NAMES = Object.keys(CHIP_FACTS) as ChipName[];

export function pinsOf(facts: ChipFacts): number[] {
  return range(0, facts.pinCount - 1).filter((pin) => !facts.missingPins.includes(pin));
}
