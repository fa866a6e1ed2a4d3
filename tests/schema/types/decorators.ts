import { z } from 'zod';
import {
  BelongsTo,
  Check,
  clamp,
  Column,
  email,
  HasMany,
  HasOne,
  ManyToMany,
  maxLength,
  now,
  nullIfEmpty,
  Sanitize,
  Table,
  trim,
  uuid,
  Validate,
  type Computed,
  type Generated,
  type Many,
  type One,
} from 'cistern-db';
import type { ApiKey } from '../../../packages/schema/src/decorators/names.ts';
import { Author, Book, Category, Profile, Shelving } from '../library.ts';
import { exactly } from './exact.ts';

type UserId = number & { readonly brand: 'user' };

export class Fitting {
  @Column.uint32({ primaryKey: true, autoIncrement: true }) branded!: Generated<UserId>;
  @Column.text({ nullable: true, default: 'a' }) optionalAnyway!: string | null;
  @Column.text({ nullable: true, default: 'a' }) marked!: Generated<string | null>;
  @Column.text({ nullable: true, computed: 'NULL' }) computed!: Computed<string | null>;
  @Column.boolean({ default: false }) flag!: Generated<boolean>;
  @Column.dateTime({ updatedAt: true }) changed!: Generated<Date>;
  @Column.json({ default: [] }) tags!: Generated<string[]>;
  @Column.json() counts!: Record<string, number>;
  @Sanitize(trim, nullIfEmpty) @Validate(email(), z.email()) @Column.text({ nullable: true }) mail!:
    string | null;
  @Sanitize(clamp(0n, 9n))
  @Validate((n) => n % 2n === 0n)
  @Column.int64({ default: 0n })
  even!: Generated<bigint>;
  @Sanitize((text) => text.normalize()) @Column.text() normal!: string;
  @Sanitize((n) => n * 2) @Column.int32({ default: 1 }) doubled!: Generated<number>;
  @Sanitize(z.string().trim()) @Column.text() trimmed!: string;
  @Sanitize(trim) @Column.oneOf(['a', 'b'], { renamedValues: { c: 'b' } }) letter!: 'a' | 'b';
  @Validate(throwing) @Column.text() checked!: string;
}

declare function throwing(text: string): void;

export class Columns {
  // @ts-expect-error another type
  @Column.uint32() a!: string;
  // @ts-expect-error 64 bits need a bigint
  @Column.int64() b!: number;
  // @ts-expect-error null without nullable
  @Column.text() c!: string | null;
  // @ts-expect-error nullable without null
  @Column.text({ nullable: true }) d!: string;
  // @ts-expect-error an absent value is null, not undefined
  @Column.text({ nullable: true }) e?: string | null;
  // @ts-expect-error a default needs Generated
  @Column.dateTime({ default: now }) f!: Date;
  // @ts-expect-error Generated needs a default
  @Column.text() g!: Generated<string>;
  // @ts-expect-error computed needs Computed
  @Column.text({ computed: "'a'" }) h!: string;
  // @ts-expect-error a default of another type
  @Column.text({ default: 1 }) i!: Generated<string>;
  // @ts-expect-error a generator of another type
  @Column.dateTime({ default: uuid }) j!: Generated<Date>;
  // @ts-expect-error no such option
  @Column.text({ unique: true, nulable: true }) k!: string;
  // @ts-expect-error an option of another kind
  @Column.text({ unique: true, autoIncrement: true }) l!: Generated<string>;
  // @ts-expect-error only text has a case
  @Column.int32({ unique: true, ignoreCase: true }) caseless!: number;
  // @ts-expect-error no such action
  @Column.uint32({ references: () => Author, onUpdate: 'follow' }) followed!: number;
  // @ts-expect-error a value of the enum is missing
  @Column.oneOf(['a', 'b']) m!: 'a';
  // @ts-expect-error more than the enum
  @Column.oneOf(['a', 'b']) n!: string;
  // @ts-expect-error a default outside the enum
  @Column.oneOf(['a', 'b'], { default: 'c' }) o!: Generated<'a' | 'b'>;
  // @ts-expect-error renamed to what is not in the enum
  @Column.oneOf(['a', 'b'], { renamedValues: { a: 'c' } }) renamed!: 'a' | 'b';
  // @ts-expect-error not what the schema gives
  @Column.json({ schema: z.object({ a: z.number() }) }) p!: { a: string };
  // @ts-expect-error a rule for text
  @Validate(maxLength(1)) @Column.int32() q!: number;
  // @ts-expect-error a sanitizer is not a validator
  @Validate(trim) @Column.text() r!: string;
  // @ts-expect-error a rule cannot be async
  @Validate(async () => true) @Column.text() s!: string;
  // @ts-expect-error email is to be called
  @Validate(email) @Column.text() t!: string;
  // @ts-expect-error a sanitizer gives the same type
  @Sanitize((text: string) => text.length) @Column.text() u!: string;
}

export class Relations {
  @Column.uint32({ nullable: true, references: () => Author }) author_id!: number | null;
  // @ts-expect-error the key is nullable, so the row may be absent
  @BelongsTo(() => Author, 'author_id') a!: One<Author>;
  // @ts-expect-error no such column
  @BelongsTo(() => Author, 'writer_id') b!: One<Author> | null;
  // @ts-expect-error another class
  @BelongsTo(() => Author, 'author_id') c!: One<Book> | null;
  // @ts-expect-error there may be no row
  @HasOne(() => Profile, 'author_id') d!: One<Profile>;
  // @ts-expect-error a plain array would pass for a column
  @HasMany(() => Book, 'author_id') e!: Book[];
  // @ts-expect-error no such column
  @HasMany(() => Book, 'writer_id') f!: Many<Book>;
  // @ts-expect-error no such column in the junction
  @ManyToMany(() => Category, { through: () => Shelving, from: 'id' }) g!: Many<Category>;
}

// @ts-expect-error no such column
@Table('a', { indexes: [{ columns: ['id', 'nmae'] }] })
// @ts-expect-error no such column
@Check('named', (row) => row.nmae !== '')
export class Options {
  @Column.uint32() id!: number;
}

declare const keys: [
  ApiKey<'User'>,
  ApiKey<'Category'>,
  ApiKey<'Day'>,
  ApiKey<'Address'>,
  ApiKey<'Status'>,
  ApiKey<'Box'>,
  ApiKey<'Match'>,
  ApiKey<'Settings'>,
  ApiKey<'InvoiceLine'>,
  ApiKey<'Y'>,
  ApiKey<'people'>,
];
exactly<
  [
    'users',
    'categories',
    'days',
    'addresses',
    'statuses',
    'boxes',
    'matches',
    'settings',
    'invoiceLines',
    'ies',
    'people',
  ]
>()(keys);
