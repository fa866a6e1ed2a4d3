/** The most bits of a `nat`. */
export const NAT_BITS = 256;
