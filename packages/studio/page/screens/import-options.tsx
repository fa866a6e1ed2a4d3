import type { ReactNode } from 'react';

/** The options of `cistern import`. They are shown by their flags, since its errors name them so. */
const OPTIONS: readonly { name: string; choices?: string[]; example?: string }[] = [
  { name: 'format', choices: ['csv', 'json', 'jsonl', 'postgres', 'xlsx'] },
  { name: 'encoding', example: 'windows-1252' },
  { name: 'dateOrder', choices: ['dmy', 'mdy', 'ymd'] },
  { name: 'dateNumbers', choices: ['seconds', 'milliseconds', 'microseconds', 'nanoseconds', 'excel'] },
  { name: 'firstYear', example: '1930' },
  { name: 'decimal', choices: ['point', 'comma'] },
  { name: 'null', example: 'none' },
  { name: 'apostrophes', choices: ['keep', 'remove'] },
  { name: 'sheet', example: 'Sheet1' },
  { name: 'rowsAt', example: 'data.users' },
  { name: 'skip', example: '0' },
  { name: 'skipUnknown', choices: ['true'] },
];

export function ImportOptions(): ReactNode {
  return (
    <>
      <label>
        If a row's key is taken
        <select name="onConflict">
          <option value="fail">Stop</option>
          <option value="skip">Skip the row</option>
          <option value="update">Update the stored row</option>
        </select>
      </label>
      <details>
        <summary>How the file is written</summary>
        <div className="options">
          {OPTIONS.map(({ name, choices, example }) => (
            <label key={name}>
              <code>--{name.replace(/[A-Z]/, (letter) => `-${letter.toLowerCase()}`)}</code>
              {choices ? (
                <select name={name}>
                  <option />
                  {choices.map((choice) => (
                    <option key={choice}>{choice}</option>
                  ))}
                </select>
              ) : (
                <input name={name} placeholder={example} />
              )}
            </label>
          ))}
        </div>
      </details>
    </>
  );
}
