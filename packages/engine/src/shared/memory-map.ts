// Where the engine's memory lies among the IC's pages of 64 KiB, each of which a call pays for if it touches it.

/** A page starts at this address. Below it SQLite has only text that a small call does not read. */
export const FIRST_PAGE_START = 18 * 1024;
/** SQLite allocates its cache's first pages in one block. So many fill one page of the IC. */
export const CACHED_PAGES = 15;
/** The address of SQLite's variable that holds that number, `pcache1.nInitPage`. */
export const CACHED_PAGES_AT = 89876;
