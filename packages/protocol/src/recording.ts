// How a canister tells the local host the shapes of the reads that it has had to plan.

/**
 * A principal of the reserved class, which nobody can call as. A canister asks whether it is a controller, and only a
 * host that records says yes. The canister then prints each shape, and the host takes those lines out of the log.
 */
export const RECORDER = 'cistern shapes\x7f';

/** Starts such a line. The name of a route follows, then a space, then the shape. */
export const SHAPE_REPORT = '\0shape ';

/** The most shapes that a file holds, and the most bytes of one. */
export const MOST_SHAPES = 200;
export const LONGEST_SHAPE = 4096;

/** The name of a route: the typed client's, the embedded API's, that of GraphQL and HTTP, or a table's own method. */
export type RouteName = 'batch' | 'embedded' | 'json' | `select_${string}`;

/** A read to plan at install and upgrade. */
export type RecordedShape = readonly [route: RouteName, shape: string];
