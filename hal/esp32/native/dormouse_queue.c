/* Moddable has no call that tells how full its message queue is. Only this file sees the inside of the machine. */
#include "xsAll.h"

void *dmMessageQueue(void *machine) { return ((txMachine *)machine)->msgQueue; }
