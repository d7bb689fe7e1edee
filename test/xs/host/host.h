/* What the files of the test host share. Its functions are the global `xs`, described in ../host-api.ts. */
#include "xsAll.h"
#include "xsScript.h"
#include "xs.h"

extern xsMachine *gMachine;

/* Defines a function on the object in xsVar(0). */
void defineFunction(xsMachine *the, const char *name, xsCallback callback);

/* counters.c */
void defineCounters(xsMachine *the);
/* Returns the setting that it replaced. */
bool setCounting(xsMachine *the, bool isCounting);

/* chip.c */
void defineChip(xsMachine *the);
/* Returns only if no chip program is running. */
void abortProgram(xsMachine *the);
