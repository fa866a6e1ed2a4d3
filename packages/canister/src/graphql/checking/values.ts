import { DocumentError, quoted, refuse } from '../document-error.ts';
import type { Entries, ValueNode } from '../language/document.ts';
import { checkLimit } from '../limits.ts';
import type { Given, Inputs, ScalarType, Type } from '../schema/types.ts';
import { expectationOf, weightOf } from './json-values.ts';
import type { Variables } from './variables.ts';

const NOTHING: Given = {};

/** Checks the values in a document against their types, and reads them. */
export class Values {
  /** False in what the response will not have. There a variable's type is checked, but not its value. */
  isLive = true;
  variables: Variables | undefined;
  total = 0;

  /** `owner` names the field, the directive or the input type that takes them. */
  entries(entries: Entries, { byName, required }: Inputs, owner: string, token: number): Given {
    if (entries.length === 0 && required.length === 0) return NOTHING;
    const given: Record<string, unknown> = {};
    const names: string[] = [];
    entries.forEach(({ name, value, token: at }) => {
      const input = byName.get(name) ?? refuse(`${owner} takes no ${quoted(name)}.`, at);
      if (names.includes(name)) refuse(`${owner} is given "${name}" twice.`, at);
      names.push(name);
      const read = this.read(value, input.type, name);
      if (read !== undefined) given[name] = read;
    });
    for (const name of required) if (!names.includes(name)) refuse(`${owner} needs "${name}".`, token);
    return given;
  }

  /** Undefined for a variable that has no value. */
  read(node: ValueNode, type: Type, name: string): unknown {
    if (node.kind === 'Variable') {
      const { value, weight } = (this.variables as Variables).use(node.text, node.token, type, this.isLive);
      this.count(weight, node.token);
      return value;
    }
    this.count(node.kind === 'String' ? weightOf(node.text) : 1, node.token);
    const wanted = type.kind === 'NON_NULL' ? type.ofType : type;
    const value =
      node.kind === 'Null' ? (wanted === type ? null : undefined) : this.#present(node, wanted, name);
    if (value !== undefined) return value;
    // The message never holds the value, which may be a secret.
    throw new DocumentError('INVALID_VALUE', `"${name}" must be ${expectationOf(wanted)}.`, node.token);
  }

  count(values: number, token: number): void {
    checkLimit('values', (this.total += values), token);
  }

  #present(node: ValueNode, type: Type, name: string): unknown {
    switch (type.kind) {
      case 'SCALAR':
        return this.#scalar(node, type);
      case 'INPUT_OBJECT':
        return node.kind === 'Object'
          ? this.entries(node.entries, type.inputs, type.name, node.token)
          : undefined;
      case 'ENUM':
        return node.kind === 'Enum' && type.values.includes(node.text) ? node.text : undefined;
      case 'LIST':
        return (node.kind === 'List' ? node.items : [node]).map(
          (item) => this.read(item, type.ofType, name) ?? null,
        );
      default:
        return undefined;
    }
  }

  #scalar(node: ValueNode, type: ScalarType): unknown {
    if (node.kind === 'String') return type.fromJson(node.text);
    if (node.kind === 'Boolean') return type.fromJson(node.text === 'true');
    if (node.kind === 'Int' || node.kind === 'Float')
      return type.fromNumber?.(node.text, node.kind === 'Int');
    return type.fromText?.(this.json(node) ?? 'null');
  }

  /** A value as JSON text, in which its numbers keep all their digits. Undefined for a variable that has no value. */
  json(node: ValueNode): string | undefined {
    if (node.kind === 'List') {
      this.count(1, node.token);
      return `[${node.items.map((item) => this.json(item) ?? 'null').join()}]`;
    }
    if (node.kind === 'Object') {
      this.count(1, node.token);
      const names = new Set<string>();
      const members = node.entries.flatMap(({ name, value, token }) => {
        if (names.has(name)) refuse(`An object has ${quoted(name)} twice.`, token);
        names.add(name);
        this.count(weightOf(name) - 1, token);
        const text = this.json(value);
        return text === undefined ? [] : `"${name}":${text}`;
      });
      return `{${members.join()}}`;
    }
    const text =
      node.kind === 'Variable'
        ? (this.variables as Variables).json(node.text, node.token)
        : node.kind === 'String' || node.kind === 'Enum'
          ? JSON.stringify(node.text)
          : node.text;
    this.count(weightOf(text), node.token);
    return text;
  }
}
