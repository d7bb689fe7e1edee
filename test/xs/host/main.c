/* Runs one script on XS, and then its promise jobs. Exits with 1 if anything was thrown and not caught. */
#include "host.h"

xsMachine *gMachine;
static bool gHasJobs;

void fxQueuePromiseJobs(txMachine *the) { gHasJobs = true; }

void fxLoadModule(txMachine *the, txSlot *module, txID moduleID) {}

void fxAbort(txMachine *the, int status) {
  bool isFromScript = status == XS_UNHANDLED_EXCEPTION_EXIT || status == XS_UNHANDLED_REJECTION_EXIT;
  if (isFromScript) abortProgram(the);
  fprintf(stderr, "XS aborted with status %d\n", status);
  if (isFromScript) {
    xsBeginHost(the);
    xsVars(1);
    xsVar(0) = xsException;
    bool hasStack = xsTypeOf(xsVar(0)) == xsReferenceType && xsHas(xsVar(0), xsID("stack"));
    fprintf(stderr, "%s\n", xsToString(hasStack ? xsGet(xsVar(0), xsID("stack")) : xsVar(0)));
    xsEndHost(the);
  }
  fflush(stdout);
  _exit(1);
}

void defineFunction(xsMachine *the, const char *name, xsCallback callback) {
  xsResult = xsNewHostFunction(callback, 0);
  xsSet(xsVar(0), xsID((char *)name), xsResult);
}

static void print(xsMachine *the) { puts(xsToString(xsArg(0))); }

static void hasJobs(xsMachine *the) { xsResult = xsBoolean(gHasJobs); }

static void runJobs(xsMachine *the) {
  gHasJobs = false;
  fxRunPromiseJobs(the);
}

int main(int argc, char **argv) {
  FILE *script = argc == 2 ? fopen(argv[1], "r") : NULL;
  if (!script) {
    fprintf(stderr, "usage: host SCRIPT\n");
    return 2;
  }
  /*
   * A collection takes away the spare capacity of every array, and XS adds chunk space only when one request does not fit.
   * Without room for all the trace's columns to regrow at once, it would collect at every push.
   */
  xsCreation creation = {.initialChunkSize = 256 << 20,
                         .incrementalChunkSize = 16 << 20,
                         .initialHeapCount = 1 << 20,
                         .incrementalHeapCount = 1 << 19,
                         .stackCount = 1 << 16,
                         .initialKeyCount = 1 << 14,
                         .incrementalKeyCount = 1 << 10,
                         .nameModulo = 1993,
                         .symbolModulo = 127,
                         .parserBufferSize = 4 << 20,
                         .parserTableModulo = 1993};
  fxInitializeSharedCluster();
  gMachine = xsCreateMachine(&creation, "test", NULL);

  xsBeginHost(gMachine);
  xsVars(1);
  xsVar(0) = xsNewObject();
  xsSet(xsGlobal, xsID("xs"), xsVar(0));
  defineFunction(the, "print", print);
  defineFunction(the, "hasJobs", hasJobs);
  defineFunction(the, "runJobs", runJobs);
  defineCounters(the);
  defineChip(the);
  txScript *code = fxParseScript(the, script, (txGetter)fgetc, mxProgramFlag | mxStrictFlag);
  txSlot *realm = mxProgram.value.reference->next->value.module.realm;
  fxRunScript(the, code, mxRealmGlobal(realm), C_NULL, mxRealmClosures(realm)->value.reference, C_NULL,
              mxProgram.value.reference);
  mxPop();
  xsEndHost(gMachine);
  fclose(script);

  while (gHasJobs) {
    xsBeginHost(gMachine);
    runJobs(the);
    xsEndHost(gMachine);
  }
  fxCheckUnhandledRejections(gMachine, 1);
  return 0;
}
