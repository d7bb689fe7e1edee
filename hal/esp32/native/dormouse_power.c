/* Start-up, CPU clocks, automatic light sleep and restart. */
#include "dormouse.h"

#include "esp_pm.h"
#include "esp_sleep.h"
#include "esp_system.h"

static esp_pm_lock_handle_t gStayAwake;
static bool gIsLightSleepAllowed = true;

static void configure(xsMachine *the, int idleMegahertz, int runningMegahertz) {
  const esp_pm_config_t config = {
      .max_freq_mhz = runningMegahertz, .min_freq_mhz = idleMegahertz, .light_sleep_enable = true};
  CHECK(esp_pm_configure, &config);
}

bool dmAllowLightSleep(xsMachine *the, bool allowed) {
  bool wasAllowed = gIsLightSleepAllowed;
  if (allowed && !wasAllowed) CHECK(esp_pm_lock_release, gStayAwake);
  if (!allowed && wasAllowed) CHECK(esp_pm_lock_acquire, gStayAwake);
  gIsLightSleepAllowed = allowed;
  return wasAllowed;
}

/* Returns the chip's name. */
void xs_dormouse_open(xsMachine *the) {
  if (gStayAwake) xsUnknownError("Dormouse has been started already");
  CHECK(esp_pm_lock_create, ESP_PM_NO_LIGHT_SLEEP, 0, "dormouse", &gStayAwake);
  dmAllowLightSleep(the, false);
#if defined(mxDebug) || defined(mxInstrument)
  /* The debugger's port takes its baud rate from the peripheral bus, and is deaf in light sleep. */
  esp_pm_lock_handle_t debugger;
  CHECK(esp_pm_lock_create, ESP_PM_APB_FREQ_MAX, 0, "xsbug", &debugger);
  CHECK(esp_pm_lock_acquire, debugger);
#endif
  configure(the, CONFIG_ESP_DEFAULT_CPU_FREQ_MHZ, CONFIG_ESP_DEFAULT_CPU_FREQ_MHZ);
  CHECK(esp_sleep_enable_gpio_wakeup);
  dmClockOpen(the);
  dmEdgesOpen(the);
  xsmcSetString(xsResult, CONFIG_IDF_TARGET);
}

void xs_dormouse_allowLightSleep(xsMachine *the) { dmAllowLightSleep(the, xsmcToBoolean(xsArg(0))); }

void xs_dormouse_setCpuMegahertz(xsMachine *the) {
  int idleMegahertz = xsmcToInteger(xsArg(0));
  configure(the, idleMegahertz, xsmcToInteger(xsArg(1)));
}

void xs_dormouse_restart(xsMachine *the) {
  dmSerialFlush(the);
  esp_restart();
}
