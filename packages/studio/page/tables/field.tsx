import { useEffect, useId, useState, type ReactNode } from 'react';
import type { Column, Table } from '../../src/session.ts';
import { reach, useDatabase } from '../database.ts';
import { Value } from '../parts/value.tsx';
import { BlobTools, isLongBlob } from './blob-tools.tsx';
import { ReferencePicker } from './reference-picker.tsx';
import { ValueInput } from './value-input.tsx';

interface FieldProps {
  table: Table;
  column: Column;
  /** Undefined in a new row. */
  stored: string | null | undefined;
  /** Undefined while the user has set nothing. */
  draft: string | null | undefined;
  disabled: boolean;
  error: string | undefined;
  onChange: (draft: string | null | undefined) => void;
}

const STORED_SHOWN = 80;

function traitsOf({ primaryKey }: Table, { name, kind, enumValues, computed }: Column): string {
  const type = enumValues ? 'enum' : kind === 'dateTime' ? 'dateTime in UTC' : kind;
  return [type, primaryKey.includes(name) && 'primary key', computed && 'computed']
    .filter(Boolean)
    .join(' · ');
}

export function Field({ table, column, stored, draft, disabled, error, onChange }: FieldProps): ReactNode {
  const { name, kind, nullable, hasDefault } = column;
  const database = useDatabase();
  const id = useId();
  const [isPicking, setIsPicking] = useState(false);
  const value = draft === undefined ? stored : draft;
  const unset = hasDefault ? 'default' : nullable ? 'NULL' : undefined;
  const placeholder =
    value === null ? 'NULL' : value === undefined ? unset : kind === 'text' ? 'empty text' : undefined;
  const key = table.foreignKeys.find(
    ({ columns, table: target }) =>
      columns.length === 1 && columns[0] === name && reach(database, target, 'read') !== 'none',
  );
  useEffect(() => {
    if (error !== undefined) document.getElementById(id)?.focus();
  }, [error, id]);

  /** Only text can be empty. Emptying any other kind takes its value away. */
  function type(text: string): void {
    if (text !== '' || kind === 'text') onChange(text);
    else if (stored === undefined) onChange(undefined);
    else onChange(nullable ? null : text);
  }

  return (
    <div className="field">
      <div className="field-head">
        <label htmlFor={id}>{name}</label>
        <small>{traitsOf(table, column)}</small>
        {!disabled && draft !== undefined && (
          <button
            type="button"
            className="link"
            aria-label={`Reset ${name}`}
            onClick={() => onChange(undefined)}
          >
            Reset
          </button>
        )}
        {!disabled && nullable && value !== null && (value !== undefined || hasDefault) && (
          <button
            type="button"
            className="link"
            aria-label={`Set ${name} to NULL`}
            onClick={() => onChange(null)}
          >
            Set NULL
          </button>
        )}
        {!disabled && key && (
          <button
            type="button"
            className="link"
            aria-expanded={isPicking}
            onClick={() => setIsPicking(!isPicking)}
          >
            Choose from {key.table}
          </button>
        )}
      </div>
      {!(kind === 'blob' && isLongBlob(value)) && (
        <ValueInput
          {...{ id, column, value, placeholder, disabled }}
          aria-invalid={error !== undefined}
          aria-describedby={`${id}-error`}
          onChange={type}
        />
      )}
      {kind === 'blob' && <BlobTools {...{ name, value, disabled, onChange }} />}
      {placeholder && kind.startsWith('date') && (
        <small>Left empty, it is {placeholder === 'default' ? 'the default' : placeholder}.</small>
      )}
      {stored !== undefined && value !== stored && (
        <small className="stored">
          Stored:{' '}
          <Value text={stored?.slice(0, STORED_SHOWN)} isShortened={(stored?.length ?? 0) > STORED_SHOWN} />
        </small>
      )}
      {error !== undefined && (
        <p id={`${id}-error`} className="field-error" role="alert">
          {error}
        </p>
      )}
      {key && isPicking && (
        <ReferencePicker
          table={key.table}
          column={key.referencedColumns[0] ?? ''}
          onPick={(picked) => {
            onChange(picked);
            setIsPicking(false);
            document.getElementById(id)?.focus();
          }}
        />
      )}
    </div>
  );
}
