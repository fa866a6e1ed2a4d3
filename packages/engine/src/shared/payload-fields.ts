// The order of the fields in each record of a payload. The kernel takes a field from its place (`fieldAt`), and the type
// checker holds TypeScript to it (`Fields`). A record has only integers: its texts and lists follow it.

/** A statement. Then its SQL, its parameters and its layouts. */
export enum StatementField {
  Flags,
  Copies,
  Params,
  Layouts,
  End,
}

/** A parameter. Then its rules, and its constant or its fallback. */
export enum ParamField {
  Origin,
  Index,
  Type,
  Flags,
  Rules,
  End,
}

/** A rule. Then its choices. */
export enum RuleField {
  Kind,
  Count,
  End,
}

/** A cell of a layout. Then its name. */
export enum OutputField {
  Form,
  TypeOrLayout,
  End,
}

/** A set of Candid types. Then the types. */
export enum TypesField {
  Count,
  End,
}

/** A Candid type. Then its members. */
export enum TypeField {
  Code,
  Role,
  IsTuple,
  Members,
  End,
}

/** A member of a Candid type. Then its name. */
export enum MemberField {
  Hash,
  Type,
  Place,
  End,
}

/** A shortcut. Then its class of callers, its shape, its reply, its runs and its needs. */
export enum ShortcutField {
  Method,
  Decoder,
  Kind,
  Runs,
  Writes,
  Outcomes,
  CountedRun,
  ProvedTable,
  HeaderLength,
  Action,
  ClassNumber,
  /** How many numbers follow the runs. */
  Needs,
  /** The statement in whose page the shortcut is kept, or 0. */
  Neighbour,
  End,
}

/** One run of a shortcut. */
export enum RunField {
  Statement,
  Format,
  RowsSlot,
  Width,
  Least,
  Most,
  Counter,
  MostHeld,
  ChecksChosenKeys,
  FollowsNoRow,
  End,
}

/** A certified table. Then its name, its columns' text and type codes, its key's places, and its two statements. */
export enum TreeField {
  Columns,
  KeyColumns,
  Number,
  End,
}

/** The longest record. */
export const MOST_FIELDS = ShortcutField.End;
