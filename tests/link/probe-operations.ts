/** The operations of probe.as. */
export const Probe = { nothing: 64, echo: 65, registers: 66, select: 67, fillHeap: 68, takeStack: 69 };
