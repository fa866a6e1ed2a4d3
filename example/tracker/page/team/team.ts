/** A team that the user is in. `isAdmin` only chooses what to show: the canister decides what is allowed. */
export interface MyTeam {
  readonly id: number;
  readonly name: string;
  readonly isAdmin: boolean;
}
