import { z } from 'zod';
import {
  BelongsTo,
  Check,
  Column,
  defineSchema,
  HasMany,
  HasOne,
  lowerCase,
  ManyToMany,
  maxLength,
  now,
  roundToScale,
  Sanitize,
  Table,
  trim,
  uuid,
  Validate,
  type Computed,
  type CustomType,
  type Generated,
  type Many,
  type One,
  type Principal,
} from 'cistern-db';

// One schema with every kind of column and relation, for the tests of both requests and types.

export class Point {
  constructor(
    readonly x: number,
    readonly y: number,
  ) {}
}

const point: CustomType<Point, 'text'> = {
  kind: 'text',
  encode: ({ x, y }) => `${x},${y}`,
  decode: (text) => {
    const [x, y] = text.split(',').map(Number);
    if (x === undefined || y === undefined) throw new Error('not a point');
    return new Point(x, y);
  },
};

const Settings = z.object({ theme: z.enum(['light', 'dark']), size: z.number().default(12) });

abstract class Numbered {
  @Column.uint32({ primaryKey: true, autoIncrement: true }) id!: Generated<number>;
}

@Table('authors', { access: { publicRead: true } })
export class Author extends Numbered {
  @Sanitize(trim) @Validate(maxLength(5)) @Column.text({ search: true }) name!: string;
  @Sanitize(lowerCase) @Validate(z.email()) @Column.text({ unique: true, nullable: true }) email!:
    string | null;
  @Column.uint32({ nullable: true, references: () => Author, onDelete: 'setNull' }) mentor_id!: number | null;
  @BelongsTo(() => Author, 'mentor_id') mentor!: One<Author> | null;
  @HasOne(() => Profile, 'author_id') profile!: One<Profile> | null;
  @HasMany(() => Book, 'author_id') books!: Many<Book>;
}

@Table('profiles')
export class Profile {
  @Column.uint32({ primaryKey: true, references: () => Author, onDelete: 'cascade' }) author_id!: number;
  @Column.json({ schema: Settings, nullable: true }) settings!: z.infer<typeof Settings> | null;
  @Column.custom(point, { nullable: true }) home!: Point | null;
  @Column.blob({ nullable: true }) photo!: Uint8Array | null;
  @Column.principal({ owner: true }) owner!: Generated<Principal>;
}

@Table('book', { storedName: 'Book List', indexes: [{ columns: ['author_id', 'title'], unique: true }] })
@Check('has pages', (book) => book.state === 'draft' || book.pages > 0)
export class Book extends Numbered {
  @Validate((title) => !title.includes('\n')) @Column.text() title!: string;
  @Column.oneOf(['draft', 'out'], { default: 'draft' }) state!: Generated<'draft' | 'out'>;
  @Column.uint16({ default: 0 }) pages!: Generated<number>;
  @Column.decimal({ precision: 6, scale: 2, nullable: true }) price!: string | null;
  @Column.uint64({ default: 0n }) sold!: Generated<bigint>;
  @Column.uint32({ computed: 'pages / 2' }) sheets!: Computed<number>;
  @Column.uint32({ references: () => Author }) author_id!: number;
  @BelongsTo(() => Author, 'author_id') author!: One<Author>;
  @ManyToMany(() => Category, { through: () => Shelving }) categories!: Many<Category>;
}

@Table('categories')
export class Category {
  @Column.text({ primaryKey: true }) code!: string;
}

@Table('shelvings', { primaryKey: ['book_id', 'category_code'] })
export class Shelving {
  @Column.text({ references: () => Category }) category_code!: string;
  @Column.uint32({ references: () => Book }) book_id!: number;
}

@Table('samples')
export class Sample {
  @Column.uuid({ primaryKey: true, default: uuid }) id!: Generated<string>;
  @Column.int8({ nullable: true }) int8!: number | null;
  @Column.int16({ nullable: true }) int16!: number | null;
  @Column.int32({ nullable: true }) int32!: number | null;
  @Column.int64({ nullable: true }) int64!: bigint | null;
  @Column.uint8({ nullable: true }) uint8!: number | null;
  @Column.uint16({ nullable: true }) uint16!: number | null;
  @Column.uint32({ nullable: true }) uint32!: number | null;
  @Column.uint64({ nullable: true }) uint64!: bigint | null;
  @Column.nat({ nullable: true }) nat!: bigint | null;
  @Column.float({ nullable: true }) float!: number | null;
  @Column.decimal({ nullable: true }) decimal!: string | null;
  @Sanitize(roundToScale(2)) @Column.decimal({ scale: 2, nullable: true }) rounded!: string | null;
  @Column.text({ nullable: true }) text!: string | null;
  @Column.boolean({ nullable: true }) boolean!: boolean | null;
  @Column.blob({ nullable: true }) blob!: Uint8Array | null;
  @Column.date({ nullable: true }) date!: string | null;
  @Column.dateTime({ default: now }) dateTime!: Generated<Date>;
  @Column.json({ nullable: true }) json!: unknown;
  @Column.principal({ nullable: true }) principal!: Principal | null;
}

export const schema = defineSchema({ Author, Profile, Book, Category, shelved: Shelving, Sample });
