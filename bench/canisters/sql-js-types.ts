import { IDL } from '@dfinity/candid';
import type { FilledTable, JobName } from './jobs.ts';

const { Float64, Nat8, Nat32, Record, Text } = IDL;

const Person = Record({ id: Nat32, name: Text, age: Nat8, gender: Nat8 });

export const NEW_ROW: Readonly<Record<FilledTable, IDL.RecordClass>> = {
  customers: Record({ username: Text, email: Text }),
  orders: Record({ customer_id: Nat32, amount: Float64 }),
  people: Person,
  users: Record({ name: Text, email: Text }),
};

export const RESULT_ROW: Readonly<Partial<Record<JobName, IDL.RecordClass>>> = {
  scanCustomers: Record({ id: Nat32, username: Text, email: Text, created_at: Text }),
  scanUsers: Record({ id: Nat32, name: Text, email: Text, created_at: Text }),
  join: Record({ id: Nat32, username: Text, order_id: Nat32, amount: Float64 }),
  selectByKey: Person,
  selectByName: Person,
  selectByThree: Person,
};

/** A span's three numbers, and whether to roll back. */
export const JOB_ARGUMENTS: IDL.Type[] = [Nat32, Nat32, Nat32, IDL.Bool];
