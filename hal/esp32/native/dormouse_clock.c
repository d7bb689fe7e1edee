/* The microsecond clocks. ESP-IDF corrects esp_timer for the time spent in light sleep. */
#include "dormouse.h"

#include "esp_rom_sys.h"
#include "esp_rtc_time.h"

#define LONGEST_SPIN_MICROS 1000000

static double gOriginMicros;

double dmToClockMicros(int64_t timerMicros) { return gOriginMicros + (double)timerMicros; }

void xs_dormouse_nowMicros(xsMachine *the) { xsmcSetNumber(xsResult, dmToClockMicros(esp_timer_get_time())); }

void xs_dormouse_setNowMicros(xsMachine *the) {
  double micros = c_floor(xsmcToNumber(xsArg(0)));
  gOriginMicros = micros - (double)esp_timer_get_time();
}

void xs_dormouse_rtcMicros(xsMachine *the) { xsmcSetNumber(xsResult, (double)esp_rtc_get_time_us()); }

void xs_dormouse_spinMicros(xsMachine *the) {
  double micros = xsmcToNumber(xsArg(0));
  if (!(micros >= 0 && micros <= LONGEST_SPIN_MICROS)) xsRangeError("a spin lasts from 0 to 1 s");
  esp_rom_delay_us((uint32_t)c_ceil(micros));
}
