import { vi } from 'vitest';
import {
  Column,
  defineSchema,
  HasMany,
  ManyToMany,
  Principal,
  Table,
  type Generated,
  type Many,
} from 'cistern-db';
import { openDatabase } from 'cistern-db/node';
import { Builder } from '../../packages/database/src/plan/sql/builder.ts';

@Table('users', { access: { publicRead: true } })
class User {
  @Column.uint32({ primaryKey: true, autoIncrement: true }) id!: Generated<number>;
  @Column.text({ unique: true }) name!: string;
  @Column.uint8({ nullable: true, index: true }) age!: number | null;
  @Column.json({ nullable: true }) prefs!: object | null;
  @Column.blob({ nullable: true }) photo!: Uint8Array | null;
  @HasMany(() => Note, 'user_id') notes!: Many<Note>;
}

/** A caller with no grant reaches only the notes that it owns. */
@Table('notes')
class Note {
  @Column.uint32({ primaryKey: true }) id!: number;
  @Column.principal({ owner: true }) owner!: Generated<Principal>;
  @Column.uint32({ references: () => User, onDelete: 'cascade' }) user_id!: number;
  @Column.text({ search: true }) text!: string;
  @Column.int32({ default: 0 }) stars!: Generated<number>;
  @ManyToMany(() => Tag, { through: () => Tagging }) tags!: Many<Tag>;
}

@Table('tags', { access: { signedIn: ['read', 'delete'] } })
class Tag {
  @Column.text({ primaryKey: true }) name!: string;
}

@Table('taggings', { primaryKey: ['note_id', 'tag'] })
class Tagging {
  @Column.uint32({ references: () => Note, onDelete: 'cascade' }) note_id!: number;
  @Column.text({ references: () => Tag }) tag!: string;
  @Column.principal({ owner: true }) owner!: Generated<Principal>;
}

export const granted = openDatabase(defineSchema({ User, Note, Tag, Tagging }));
export const stranger = granted.as(Principal.fromHex('01'));

/** Every statement that the planner writes for one call, a clause to a line and without the quotes around names. */
export function sqlOf(call, db = granted) {
  const build = vi.spyOn(Builder.prototype, 'build');
  try {
    db.explain(call);
    const statements = build.mock.results.map(({ value }) =>
      value.spec.sql
        .replaceAll('"', '')
        .replace(/ (?=FROM|WHERE|ORDER BY|UNION|VALUES|SET|ON CONFLICT|RETURNING)/g, '\n  '),
    );
    return `\n${statements.join(';\n')}\n`;
  } finally {
    build.mockRestore();
  }
}
