// What the kernel knows of the query model, which runs in clients too and so cannot import these. A test compares them.

/** How many buckets a cluster's tenants hash to. It is a power of two. */
export const BUCKET_COUNT = 4096;

/** The character that starts the name of a computed value. */
export const COMPUTED_MARK_BYTE = 0x40;
