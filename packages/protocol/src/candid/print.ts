import type { CandidType, Fields, Method } from './types.ts';

export interface PrintedService {
  /** The type definitions. */
  readonly types: string;
  /** The types of the init arguments, without the brackets around them. */
  readonly initArgs: string;
  /** A line a method, not indented, with its semicolon. */
  readonly methods: readonly string[];
}

const WIDTH = 80;
const IDENTIFIER = /^[A-Za-z_]\w*$/;
const KEYWORD =
  /^(?:type|import|service|func|query|composite_query|oneway|opt|vec|record|variant|blob|principal|null|true|false|bool|text|reserved|empty|(?:nat|int)(?:8|16|32|64)?|float(?:32|64))$/;

function label(name: string): string {
  if (IDENTIFIER.test(name) && !KEYWORD.test(name)) return name;
  const escape = (char: string): string =>
    char === '"' || char === '\\' ? `\\${char}` : `\\u{${char.charCodeAt(0).toString(16)}}`;
  return `"${name.replace(/["\\\p{Cc}]/gu, escape)}"`;
}

function block(keyword: string, lines: readonly string[], indent: string): string {
  if (lines.length === 0) return `${keyword} {}`;
  const flat = `${keyword} { ${lines.join('; ')} }`;
  if (!flat.includes('\n') && indent.length + flat.length <= WIDTH) return flat;
  return `${keyword} {\n${lines.map((line) => `${indent}  ${line};\n`).join('')}${indent}}`;
}

/** The parts of a .did. Of two types with one name, the later is numbered: `UserRecord_2`. */
export function printService(initArgs: readonly CandidType[], methods: readonly Method[]): PrintedService {
  const names = new Map<Extract<CandidType, { is: 'named' }>, string>();
  const taken = new Set<string>();

  function nameOf(type: Extract<CandidType, { is: 'named' }>): string {
    const known = names.get(type);
    if (known !== undefined) return known;
    // A type's name cannot be quoted.
    const stem = type.name.replace(/\W/g, '_').replace(/^(?=\d|$)/, '_');
    let name = stem;
    for (let number = 2; taken.has(name) || KEYWORD.test(name); number++) name = `${stem}_${number}`;
    names.set(type, name);
    taken.add(name);
    return name;
  }

  /** With no indent, all on one line. */
  function print(type: CandidType, indent?: string): string {
    if (typeof type === 'string') return type;
    const inner = indent === undefined ? undefined : `${indent}  `;
    const wrap = (keyword: string, lines: string[]): string =>
      indent === undefined && lines.length > 0
        ? `${keyword} { ${lines.join('; ')} }`
        : block(keyword, lines, indent ?? '');
    const field = ([name, item]: Fields[number]): string =>
      type.is === 'variant' && item === 'null' ? label(name) : `${label(name)} : ${print(item, inner)}`;
    switch (type.is) {
      case 'named':
        return nameOf(type);
      case 'operand':
        return print(type.type, indent);
      case 'opt':
      case 'vec':
        return type.is === 'vec' && type.item === 'nat8' ? 'blob' : `${type.is} ${print(type.item, indent)}`;
      case 'tuple':
        return wrap(
          'record',
          type.items.map((item) => print(item, inner)),
        );
      default:
        return wrap(type.is, type.fields.map(field));
    }
  }

  const list = (types: readonly CandidType[]): string => types.map((type) => print(type)).join(', ');
  const printedArgs = list(initArgs);
  const lines = methods.map(
    ({ name, args, result, mode }) =>
      `${label(name)} : (${list(args)}) -> (${print(result)})${mode === 'query' ? ' query' : ''};`,
  );
  const definitions: string[] = [];
  // The map grows as its definitions name other types.
  for (const [type, name] of names) definitions.push(`type ${name} = ${print(type.resolve(), '')};`);
  return { types: definitions.join('\n\n'), initArgs: printedArgs, methods: lines };
}
