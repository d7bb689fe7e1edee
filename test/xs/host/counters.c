/* Counts of byte codes and slots, which leave out the test's own code and the test double. */
#include "host.h"

static bool gIsCounting = true;
static double gByteCodes, gSlots;
static txU4 gMeterMark;
static txSize gHeapMark;

bool setCounting(xsMachine *the, bool isCounting) {
  bool wasCounting = gIsCounting;
  if (wasCounting) {
    gByteCodes += (txU4)(the->meterIndex - gMeterMark);
    gSlots += the->currentHeapCount - gHeapMark;
  }
  gMeterMark = the->meterIndex;
  gHeapMark = the->currentHeapCount;
  gIsCounting = isCounting;
  return wasCounting;
}

static void byteCodes(xsMachine *the) {
  setCounting(the, gIsCounting);
  xsResult = xsNumber(gByteCodes);
}

static void liveSlots(xsMachine *the) {
  xsCollectGarbage();
  xsResult = xsInteger(the->currentHeapCount);
}

static void callWithCounting(xsMachine *the, bool isCounting) {
  const bool wasCounting = setCounting(the, isCounting);
  xsTry { xsResult = xsCallFunction0(xsArg(0), xsUndefined); }
  xsCatch {
    setCounting(the, wasCounting);
    xsThrow(xsException);
  }
  setCounting(the, wasCounting);
}

static void uncounted(xsMachine *the) { callWithCounting(the, false); }

/* With the collector off, the heap's growth is everything that was allocated. */
static void measureWithCounting(xsMachine *the, bool isCounting) {
  xsEnableGarbageCollection(0);
  const bool wasCounting = setCounting(the, false);
  double byteCodesBefore = gByteCodes, slotsBefore = gSlots;
  callWithCounting(the, isCounting);
  setCounting(the, wasCounting);
  double byteCodesUsed = gByteCodes - byteCodesBefore, slotsUsed = gSlots - slotsBefore;
  xsEnableGarbageCollection(1);
  xsResult = xsNewObject();
  xsSet(xsResult, xsID("byteCodes"), xsNumber(byteCodesUsed));
  xsSet(xsResult, xsID("allocatedSlots"), xsNumber(slotsUsed));
}

static void measure(xsMachine *the) { measureWithCounting(the, true); }

static void measureChip(xsMachine *the) { measureWithCounting(the, false); }

void defineCounters(xsMachine *the) {
  defineFunction(the, "byteCodes", byteCodes);
  defineFunction(the, "liveSlots", liveSlots);
  defineFunction(the, "uncounted", uncounted);
  defineFunction(the, "measure", measure);
  defineFunction(the, "measureChip", measureChip);
}
