import { useState, type AriaAttributes, type ReactNode } from 'react';
import type { Column } from '../../src/session.ts';
import { isNumeric } from '../format.ts';

interface ValueInputProps extends AriaAttributes {
  column: Column;
  value: string | null | undefined;
  onChange: (text: string) => void;
  /** What stands for the value while it is no text. */
  placeholder?: string;
  isOneLine?: boolean;
  id?: string;
  disabled?: boolean;
  required?: boolean;
  autoFocus?: boolean;
}

const EXAMPLES = new Map([
  ['uuid', '00000000-0000-0000-0000-000000000000'],
  ['principal', 'aaaaa-aa'],
  ['blob', '0xcafe'],
  ['json', '{ }'],
]);

/** The browser's pickers know neither microseconds nor the year 0, so such a value is edited as text. */
const fitsPicker = (text: string): boolean => !/^0000|\.\d{4}/.test(text);

/** The control that suits a column's kind. Every value is text, which the server reads exactly. */
export function ValueInput({
  column,
  value,
  onChange,
  placeholder,
  isOneLine,
  ...shared
}: ValueInputProps): ReactNode {
  const { kind } = column;
  const text = value ?? '';
  const [usesPicker] = useState(() => fitsPicker(text));
  // A text area gives every line break as \n.
  const [lineBreak] = useState(text.includes('\r\n') ? '\r\n' : '\n');
  const choices = kind === 'boolean' ? ['true', 'false'] : column.enumValues;

  if (choices) {
    const chosen = typeof value === 'string' ? choices.indexOf(value) : -1;
    return (
      <select
        {...shared}
        value={chosen < 0 ? '' : chosen}
        onChange={({ target }) => onChange(choices[Number(target.value)] ?? '')}
      >
        <option value="" hidden>
          {value ?? placeholder}
        </option>
        {choices.map((choice, index) => (
          <option key={choice} value={index}>
            {choice}
          </option>
        ))}
      </select>
    );
  }
  if (kind === 'date' && usesPicker)
    return (
      <input
        {...shared}
        type="date"
        max="9999-12-31"
        value={text}
        onChange={({ target }) => onChange(target.value)}
      />
    );
  if (kind === 'dateTime' && usesPicker) {
    return (
      <input
        {...shared}
        type="datetime-local"
        step="any"
        max="9999-12-31T23:59:59.999"
        title="In UTC"
        value={text.replace(/Z$/, '')}
        onChange={({ target }) => onChange(target.value && `${target.value}Z`)}
      />
    );
  }
  const typed = {
    ...shared,
    value: text,
    placeholder: placeholder ?? EXAMPLES.get(kind),
    className: kind === 'text' ? undefined : 'mono',
    spellCheck: false,
    autoComplete: 'off',
  };
  if (!isOneLine && ['text', 'json', 'blob'].includes(kind))
    return (
      <textarea
        {...typed}
        rows={1}
        onChange={({ target }) => onChange(target.value.replaceAll('\n', lineBreak))}
      />
    );
  // An input of the type `number` would round a 64-bit integer.
  return (
    <input
      {...typed}
      inputMode={isNumeric(kind) ? 'decimal' : undefined}
      onChange={({ target }) => onChange(target.value)}
    />
  );
}
