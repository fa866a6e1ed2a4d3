/** The sanitizers and validators that the kernel can apply by itself. */
export enum RuleKind {
  Trim,
  Email,
  MinLength,
  MaxLength,
  OneOf,
  /** Not a rule. A new one goes before it. */
  End,
}
