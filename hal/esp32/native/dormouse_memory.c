/* Retained memory, and the byte work that would be slow in script. */
#include "dormouse.h"

#include <string.h>

#include "esp_attr.h"
#include "esp_rom_crc.h"

/* As in hal/hal.ts. */
#define RETAINED_BYTES 4096

/* RTC_DATA_ATTR would be cleared by every reset but a wake from deep sleep. */
static RTC_NOINIT_ATTR uint8_t gRetained[RETAINED_BYTES];

/* The pointer is good only until the script heap next allocates, since the collector moves buffers. */
static void *bytesOf(xsMachine *the, xsSlot *view, xsUnsignedValue *byteLength) {
  void *bytes;
  xsmcGetBufferReadable(*view, &bytes, byteLength);
  return bytes;
}

void xs_dormouse_copyRetained(xsMachine *the) {
  double offset = xsmcToNumber(xsArg(0));
  double byteLength = xsmcToNumber(xsArg(1));
  if (!(offset >= 0 && byteLength >= 0 && offset + byteLength <= RETAINED_BYTES))
    xsRangeError("retained memory has %d bytes", RETAINED_BYTES);
  xsmcSetArrayBuffer(xsResult, gRetained + (int)offset, (int)byteLength);
}

void xs_dormouse_writeRetained(xsMachine *the) {
  xsUnsignedValue byteLength;
  const void *bytes = bytesOf(the, &xsArg(0), &byteLength);
  if (byteLength > RETAINED_BYTES) xsRangeError("retained memory has %d bytes", RETAINED_BYTES);
  if (byteLength > 0) memcpy(gRetained, bytes, byteLength);
}

void xs_dormouse_crc32(xsMachine *the) {
  xsUnsignedValue byteLength;
  const uint8_t *bytes = bytesOf(the, &xsArg(0), &byteLength);
  xsmcSetNumber(xsResult, esp_rom_crc32_le(0, bytes, byteLength));
}

/* On the ESP32, XS keeps its strings as UTF-8. */
void xs_dormouse_copyText(xsMachine *the) {
  int byteLength = strlen(xsmcToString(xsArg(0)));
  void *bytes = xsmcSetArrayBuffer(xsResult, NULL, byteLength);
  if (byteLength > 0) memcpy(bytes, xsmcToString(xsArg(0)), byteLength);
}

void xs_dormouse_decodeText(xsMachine *the) {
  xsUnsignedValue byteLength;
  bytesOf(the, &xsArg(0), &byteLength);
  xsmcSetStringBuffer(xsResult, NULL, byteLength);
  char *text = xsmcToString(xsResult);
  if (byteLength > 0) memcpy(text, bytesOf(the, &xsArg(0), &byteLength), byteLength);
  text[byteLength] = 0;
}
