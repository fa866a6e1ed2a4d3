import { quoted, refuse } from '../document-error.ts';
import type {
  DirectiveNode,
  Entries,
  FieldNode,
  FragmentNode,
  SelectionNode,
  SpreadNode,
  ValueNode,
} from '../language/document.ts';
import { checkLimit } from '../limits.ts';
import { CONDITION, isListOfTypes } from '../schema/introspection-types.ts';
import { STRING } from '../schema/scalars.ts';
import {
  namedIn,
  NO_INPUTS,
  nonNull,
  type Chosen,
  type Field,
  type Given,
  type GraphqlSchema,
  type ObjectType,
} from '../schema/types.ts';
import { weightOf } from './json-values.ts';
import type { Values } from './values.ts';

/** One pair of braces, at one of the places that its fragments are spread to. */
export interface Braces {
  readonly selections: readonly SelectionNode[];
  /** False if it is skipped. It is checked all the same. */
  readonly isLive: boolean;
  readonly depth: number;
  /** The named fragments that it lies in. */
  readonly within: readonly string[];
}

/** The fields of one object that have the same key. */
interface Group {
  readonly first: FieldNode;
  readonly field: Field;
  readonly args: Given;
  readonly inner: Braces[];
  /** Its place in the response, unless all of its fields are skipped. */
  place: number | undefined;
}

interface Level {
  readonly type: ObjectType;
  readonly groups: Map<string, Group>;
  places: number;
}

const NO_CHILDREN: readonly Chosen[] = [];

function typenameOf({ name }: ObjectType): Field {
  const json = `"${name}"`;
  return {
    name: '__typename',
    type: nonNull(STRING),
    args: NO_INPUTS,
    run: (_, { reply }) => reply.add(json),
    member: ({ key }) => ({ key, json }),
    resolve: () => name,
  };
}

/** Equal for equal arguments, in whatever order. */
const entriesText = (entries: Entries): string =>
  entries
    .map(({ name, value }) => `${name}:${valueText(value)}`)
    .sort()
    .join();

function valueText(node: ValueNode): string {
  if (node.kind === 'List') return `[${node.items.map(valueText).join()}]`;
  return node.kind === 'Object' ? `{${entriesText(node.entries)}}` : node.kind + JSON.stringify(node.text);
}

/**
 * Checks selections and merges them, with their fragments spread. Every type is concrete, so this one walk finds all
 * that the specification's rules for fields and fragments do.
 */
export class Selections {
  readonly usedFragments = new Set<string>();
  readonly #schema: GraphqlSchema;
  readonly #fragments: ReadonlyMap<string, FragmentNode>;
  readonly #values: Values;
  #count = 0;

  constructor(schema: GraphqlSchema, fragments: ReadonlyMap<string, FragmentNode>, values: Values) {
    this.#schema = schema;
    this.#fragments = fragments;
    this.#values = values;
  }

  /** `lists` counts the lists of types that introspection is inside. */
  choose(type: ObjectType, merged: readonly Braces[], lists = 0): Chosen[] {
    const level: Level = { type, groups: new Map(), places: 0 };
    merged.forEach((braces) => this.#gather(level, braces));
    const chosen: Chosen[] = [];
    level.groups.forEach(({ first: { token }, field, args, inner, place }, key) => {
      let children = NO_CHILDREN;
      if (inner.length > 0) {
        const innerLists = isListOfTypes(type, field.name) ? lists + 1 : lists;
        if (innerLists > 2) refuse('Introspection may nest only two lists of fields or types.', token);
        children = this.choose(namedIn(field.type) as ObjectType, inner, innerLists);
      }
      if (place !== undefined) chosen[place] = { key, field, args, token, children };
    });
    return chosen;
  }

  #gather(level: Level, braces: Braces): void {
    const { selections, depth } = braces;
    const token = selections[0]?.token;
    checkLimit('depth', depth, token);
    checkLimit('selections', (this.#count += selections.length), token);
    selections.forEach((node) => {
      const isLive =
        node.directives.length > 0 ? this.#isIncluded(node.directives, braces.isLive) : braces.isLive;
      if (node.kind === 'Field') this.#addField(level, node, braces, isLive);
      else this.#addFragment(level, node, braces, isLive);
    });
  }

  #isIncluded(directives: readonly DirectiveNode[], isLive: boolean): boolean {
    this.#values.isLive = isLive;
    let isIncluded = isLive;
    directives.forEach(({ name, args, token }, index) => {
      if (name !== 'skip' && name !== 'include')
        refuse(`There is no directive ${quoted(name)} for a selection.`, token);
      if (directives.findIndex((other) => other.name === name) < index)
        refuse(`@${name} is given twice.`, token);
      if (this.#values.entries(args, CONDITION, `@${name}`, token).if === (name === 'skip'))
        isIncluded = false;
    });
    return isIncluded;
  }

  #addFragment(
    level: Level,
    node: FragmentNode | SpreadNode,
    { depth, within }: Braces,
    isLive: boolean,
  ): void {
    const { on, selections } = node.kind === 'Spread' ? this.#spread(node, within) : node;
    if (on !== undefined && on !== level.type.name)
      refuse(`A fragment on ${quoted(on)} cannot stand in the type ${level.type.name}.`, node.token);
    this.#gather(level, {
      selections,
      isLive,
      depth: depth + 1,
      within: node.kind === 'Spread' ? [...within, node.name] : within,
    });
  }

  #spread({ name, token }: SpreadNode, within: readonly string[]): FragmentNode {
    if (within.includes(name)) refuse(`The fragment ${quoted(name)} is spread inside itself.`, token);
    this.usedFragments.add(name);
    return this.#fragments.get(name) ?? refuse(`There is no fragment ${quoted(name)}.`, token);
  }

  #addField(level: Level, node: FieldNode, { depth, within }: Braces, isLive: boolean): void {
    const { key, name, selections, token } = node;
    const field = level.type.fields.get(name) ?? this.#hiddenField(level.type, node);
    if ((namedIn(field.type).kind === 'OBJECT') !== (selections !== undefined))
      refuse(
        selections ? `"${name}" has no fields to choose.` : `"${name}" needs a choice of fields, in braces.`,
        token,
      );
    if (key !== name) this.#values.count(weightOf(key) - 1, token);
    this.#values.isLive = isLive;
    const args = this.#values.entries(node.args, field.args, name, token);
    let group = level.groups.get(key);
    if (!group) level.groups.set(key, (group = { first: node, field, args, inner: [], place: undefined }));
    else if (group.first.name !== name || entriesText(group.first.args) !== entriesText(node.args))
      refuse(
        `${quoted(key)} stands for different fields or arguments. Give each an alias of its own.`,
        token,
      );
    if (isLive) group.place ??= level.places++;
    if (selections) group.inner.push({ selections, isLive, depth: depth + 1, within });
  }

  #hiddenField(type: ObjectType, { name, token }: FieldNode): Field {
    if (name === '__typename') return typenameOf(type);
    const field = type === this.#schema.query ? this.#schema.hiddenFields.get(name) : undefined;
    return field ?? refuse(`The type ${type.name} has no field ${quoted(name)}.`, token);
  }
}
