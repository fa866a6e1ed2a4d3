/** The key under which the public classes hold their state. The package does not export it. */
export const internal = Symbol('internal');
