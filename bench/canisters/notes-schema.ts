import { Allow, caller, Column, defineSchema, lowerCase, Sanitize, Table } from 'cistern-db';
import { BelongsTo, type Generated, type One, type Principal } from 'cistern-db';

@Table('folders')
class Folder {
  @Column.uint32({ primaryKey: true }) id!: number;
  @Column.principal({ owner: true }) owner!: Generated<Principal>;
  /** This sanitizer runs in JavaScript. */
  @Sanitize(lowerCase) @Column.text() name!: string;
}

@Table('notes')
@Allow(['read', 'insert', 'update', 'delete'], { folder: { owner: caller } })
class Note {
  @Column.uint32({ primaryKey: true, autoIncrement: true }) id!: Generated<number>;
  @Column.uint32({ references: () => Folder, onDelete: 'cascade' }) folder_id!: number;
  @Column.text() text!: string;
  @BelongsTo(() => Folder, 'folder_id') folder!: One<Folder>;
}

export const schema = defineSchema({ Folder, Note });
