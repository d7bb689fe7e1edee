/*
 * Runs Dormouse's native module as a chip would. The module is a shared library, loaded afresh at each boot so that its
 * variables are lost. Its ESP-IDF calls go to the test double in ../idf, which is script.
 */
#include "host.h"

#include <dlfcn.h>

#define MOST_NATIVES 64
#define MOST_RTC_BYTES 8192

typedef uint8_t *(*FindRtcMemory)(bool isNoInit, size_t *byteLength);

static void *gLibrary;
static uint8_t gRtcMemory[2][MOST_RTC_BYTES];
static char *gNativeNames[MOST_NATIVES];
static xsCallback gNatives[MOST_NATIVES];
static int gNativeCount;
static txJump *gProgramJump;
static bool gIsHalting;
static int gDeepestStack;

double callDouble(const char *name, const char *text, int count, const double *values) {
  double result = 0;
  int stackSlots = gProgramJump ? gProgramJump->stack - gMachine->stack : 0;
  if (stackSlots > gDeepestStack) gDeepestStack = stackSlots;
  const bool wasCounting = setCounting(gMachine, false);
  xsBeginHost(gMachine);
  xsVars(2);
  xsVar(0) = xsNewArray(0);
  for (int index = 0; index < count; index++) xsSetIndex(xsVar(0), index, xsNumber(values[index]));
  if (text) xsSetIndex(xsVar(0), count, xsString((char *)text));
  xsVar(1) = xsString((char *)name);
  result = xsToNumber(xsCall2(xsGlobal, xsID("callIdf"), xsVar(1), xsVar(0)));
  xsEndHost(gMachine);
  setCounting(gMachine, wasCounting);
  return result;
}

static void *addressIn(xsMachine *the, int argument) { return (void *)(intptr_t)xsToNumber(xsArg(argument)); }

static void callHandler(xsMachine *the) { ((void (*)(void *))addressIn(the, 0))(addressIn(the, 1)); }

static void callMessage(xsMachine *the) {
  ((void (*)(void *, void *, uint8_t *, uint16_t))addressIn(the, 0))(the, addressIn(the, 1), NULL, 0);
}

static void callSerialEvent(xsMachine *the) {
  int taskWoken = 0;
  ((void (*)(int, int, int *))addressIn(the, 0))(0, xsToInteger(xsArg(1)), &taskWoken);
}

static void callSleepExit(xsMachine *the) {
  ((int (*)(int64_t, void *))addressIn(the, 0))((int64_t)xsToNumber(xsArg(1)), NULL);
}

/* Leaves every frame of the program, script and C alike, without running a catch or a finally. */
void abortProgram(xsMachine *the) {
  if (!gProgramJump) return;
  while (the->firstJump != gProgramJump) {
    txJump *jump = the->firstJump;
    the->firstJump = jump->nextJump;
    if (jump->flag) c_free(jump);
  }
  fxJump(the);
}

static void halt(xsMachine *the) {
  gIsHalting = true;
  abortProgram(the);
  xsUnknownError("no program is running");
}

static void runProgram(xsMachine *the) {
  txJump *const outerJump = gProgramJump;
  const bool wasCounting = setCounting(the, true);
  volatile bool hasThrown = false;
  xsTry {
    gProgramJump = the->firstJump;
    if (xsToInteger(xsArgc) < 3) xsCallFunction0(xsArg(0), xsUndefined);
    else xsCallFunction2(xsArg(0), xsUndefined, xsArg(1), xsArg(2));
  }
  xsCatch { hasThrown = !gIsHalting; }
  setCounting(the, wasCounting);
  gProgramJump = outerJump;
  gIsHalting = false;
  if (hasThrown) xsThrow(xsException);
}

static void copyRtcMemory(bool isNoInit, bool isToChip) {
  size_t byteLength;
  uint8_t *memory = ((FindRtcMemory)dlsym(gLibrary, "findRtcMemory"))(isNoInit, &byteLength);
  if (byteLength > MOST_RTC_BYTES) abort();
  if (isToChip) memcpy(memory, gRtcMemory[isNoInit], byteLength);
  else memcpy(gRtcMemory[isNoInit], memory, byteLength);
}

static void resetChip(xsMachine *the) {
  const char *chip = xsToString(xsArg(0));
  char path[4096];
  snprintf(path, sizeof path, "%s/%s.so", getenv("CHIP_LIBRARIES"), chip);
  if (gLibrary) {
    copyRtcMemory(false, false);
    copyRtcMemory(true, false);
    /* The module's listeners are the only roots that C holds. */
    the->cRoot = NULL;
    dlclose(gLibrary);
  }
  gLibrary = dlopen(path, RTLD_NOW | RTLD_LOCAL);
  if (!gLibrary) xsUnknownError("%s", dlerror());
  memset(gNatives, 0, sizeof gNatives);
  const char *reason = xsToString(xsArg(1));
  if (!strcmp(reason, "power-on")) {
    for (size_t index = 0; index < MOST_RTC_BYTES; index++) gRtcMemory[true][index] = (uint8_t)(index * 167 + 13);
  }
  copyRtcMemory(true, true);
  if (!strcmp(reason, "deep-sleep")) copyRtcMemory(false, true);
}

/* One trampoline serves every native function, which it tells apart by the index kept as the function's length. */
static void callNative(xsMachine *the) {
  int index = mxFunctionInstanceHome(mxFunction->value.reference)->next->value.integer;
  if (!gNatives[index]) gNatives[index] = (xsCallback)dlsym(gLibrary, gNativeNames[index]);
  if (!gNatives[index]) xsReferenceError("the native module has no %s", gNativeNames[index]);
  gNatives[index](the);
}

static void native(xsMachine *the) {
  if (gNativeCount == MOST_NATIVES) xsRangeError("too many native functions");
  gNativeNames[gNativeCount] = strdup(xsToString(xsArg(0)));
  xsResult = xsNewHostFunction(callNative, gNativeCount++);
}

static void deepestStack(xsMachine *the) { xsResult = xsInteger(gDeepestStack); }

void defineChip(xsMachine *the) {
  defineFunction(the, "deepestStack", deepestStack);
  defineFunction(the, "native", native);
  defineFunction(the, "resetChip", resetChip);
  defineFunction(the, "runProgram", runProgram);
  defineFunction(the, "halt", halt);
  defineFunction(the, "callHandler", callHandler);
  defineFunction(the, "callMessage", callMessage);
  defineFunction(the, "callSerialEvent", callSerialEvent);
  defineFunction(the, "callSleepExit", callSleepExit);
}
