/** What `cistern_period` gives the first day of. */
export enum PeriodUnit {
  Day,
  Week,
  Month,
  Year,
}
