export const DEFAULT_RESENDS = 3;
export const DEFAULT_POLL_MS = 1000;
