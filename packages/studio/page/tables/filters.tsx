import { X } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import type { Condition } from '../../src/remote/listings.ts';
import type { Column, Table } from '../../src/session.ts';
import { ValueInput } from './value-input.tsx';

type Operator = Condition['operator'];

const WORDS: Record<Operator, string> = {
  Eq: 'is',
  Ne: 'is not',
  Contains: 'contains',
  StartsWith: 'starts with',
  EndsWith: 'ends with',
  Gt: '>',
  Ge: '≥',
  Lt: '<',
  Le: '≤',
  IsNull: 'is NULL',
  NotNull: 'is not NULL',
};

const takesValue = (operator: Operator): boolean => operator !== 'IsNull' && operator !== 'NotNull';

function operatorsFor({ kind, nullable, enumValues }: Column): Operator[] {
  const isOrdered = !enumValues && !['boolean', 'json', 'principal', 'blob'].includes(kind);
  return [
    'Eq',
    'Ne',
    ...(kind === 'text' && !enumValues ? (['Contains', 'StartsWith', 'EndsWith'] as const) : []),
    ...(isOrdered ? (['Gt', 'Ge', 'Lt', 'Le'] as const) : []),
    ...(nullable ? (['IsNull', 'NotNull'] as const) : []),
  ];
}

function NewCondition({ table, onAdd }: { table: Table; onAdd: (condition: Condition) => void }): ReactNode {
  const [column, setColumn] = useState(table.columns[0] as Column);
  const [operator, setOperator] = useState<Operator>('Eq');
  const [value, setValue] = useState<string>();
  return (
    <form
      aria-label="New filter"
      onSubmit={(event) => {
        event.preventDefault();
        onAdd({ column: column.name, operator, value: value ?? '' });
      }}
    >
      <select
        aria-label="Column"
        autoFocus
        value={column.name}
        onChange={({ target }) => {
          setColumn(table.columns[target.selectedIndex] as Column);
          setOperator('Eq');
          setValue(undefined);
        }}
      >
        {table.columns.map(({ name }) => (
          <option key={name}>{name}</option>
        ))}
      </select>
      <select
        aria-label="Operator"
        value={operator}
        onChange={({ target }) => setOperator(target.value as Operator)}
      >
        {operatorsFor(column).map((each) => (
          <option key={each} value={each}>
            {WORDS[each]}
          </option>
        ))}
      </select>
      {takesValue(operator) && (
        <ValueInput
          key={column.name}
          aria-label="Value"
          required={column.kind !== 'text' || !!column.enumValues}
          isOneLine
          column={column}
          value={value}
          onChange={setValue}
        />
      )}
      <button className="primary">Apply</button>
    </form>
  );
}

interface FiltersProps {
  table: Table;
  conditions: Condition[];
  isAdding: boolean;
  onChange: (conditions: Condition[]) => void;
}

export function Filters({ table, conditions, isAdding, onChange }: FiltersProps): ReactNode {
  if (conditions.length === 0 && !isAdding) return null;
  return (
    <div className="filters">
      {conditions.map(({ column, operator, value }, index) => (
        <span key={index} className="chip">
          <strong>{column}</strong> {WORDS[operator]}{' '}
          {takesValue(operator) && <bdi className="clipped">{value || '""'}</bdi>}
          <button
            className="icon quiet"
            aria-label={`Remove the filter on ${column}`}
            onClick={() => onChange(conditions.toSpliced(index, 1))}
          >
            <X />
          </button>
        </span>
      ))}
      {isAdding && <NewCondition table={table} onAdd={(condition) => onChange([...conditions, condition])} />}
    </div>
  );
}
