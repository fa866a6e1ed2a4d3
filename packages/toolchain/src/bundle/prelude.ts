// The first code to run in a canister, at every install and upgrade. It is bundled, so it imports no Node module.
import type { IDL } from '@dfinity/candid';
import type { DatabaseInfo } from '#canister';
import type { Description, ExportedMethods } from './description.ts';

/** What Azle's decorators fill in, and its Rust code reads. */
interface ClassMeta {
  callbacks: Record<string, () => unknown>;
  canisterMethodIdlParamTypes: Record<string, IDL.FuncClass>;
  canisterMethodsIndex: number;
  initAndPostUpgradeIdlTypes: IDL.Type[];
  methodMeta: ExportedMethods;
}

interface CanisterClass {
  new (): unknown;
  _azleCanisterClassMeta?: ClassMeta;
  databaseInfo?: DatabaseInfo;
}

/** The exports of `azle` that write a .did. */
interface CandidPrinter {
  IDL: Pick<typeof IDL, 'Func' | 'Service'>;
  idlToString: (type: IDL.Type, state: object) => string;
  getDefaultVisitorData: () => object;
}

export function startCanister(exported: unknown, printer: CandidPrinter): void {
  const classes = canisterClasses(exported);
  const [database, another] = classes.filter(({ databaseInfo }) => databaseInfo);
  if (another) throw new Error('A canister can hold only one database.');
  const meta: ClassMeta = {
    callbacks: {},
    canisterMethodIdlParamTypes: {},
    canisterMethodsIndex: 0,
    initAndPostUpgradeIdlTypes: [],
    methodMeta: { queries: [], updates: [] },
  };
  const instantiate = (canisterClass: CanisterClass): unknown => {
    canisterClass._azleCanisterClassMeta = meta;
    return new canisterClass();
  };

  classes.filter((canisterClass) => canisterClass !== database).forEach(instantiate);
  const decorated = { ...meta.canisterMethodIdlParamTypes };
  // The database comes last, because it wraps the application's init, post_upgrade and inspect_message.
  if (database) instantiate(database);

  const describe = (): Description => ({
    methods: meta.methodMeta,
    azleCandid: printService(decorated, meta, printer),
    warnings: database?.databaseInfo?.warnings() ?? [],
    graphql: database?.databaseInfo?.graphql(),
    database: database?.databaseInfo?.candid(),
  });
  Object.assign(globalThis, {
    _azleCanisterClassMeta: meta,
    // The build's sample run reaches the embedded API through this.
    _cisternDatabase: database,
    _azleGetCandidAndMethodMeta: () => JSON.stringify(describe()),
  });
}

export function canisterClasses(exported: unknown): CanisterClass[] {
  const classes: unknown[] = Array.isArray(exported) ? exported : [exported];
  if (classes.length === 0 || !classes.every((item) => typeof item === 'function' && 'prototype' in item)) {
    throw new Error(
      "The entry file's default export must be a class, such as databaseCanister({ schema }), or an array of classes.",
    );
  }
  return classes as CanisterClass[];
}

function printService(types: Record<string, IDL.FuncClass>, meta: ClassMeta, printer: CandidPrinter): string {
  const { IDL: idl } = printer;
  const visible: Record<string, IDL.FuncClass> = {};
  for (const { name, hidden, composite } of [...meta.methodMeta.queries, ...meta.methodMeta.updates]) {
    const type = Object.hasOwn(types, name) ? types[name] : undefined;
    if (type && !hidden)
      visible[name] = composite ? idl.Func(type.argTypes, type.retTypes, ['composite_query']) : type;
  }
  return printer.idlToString(idl.Service(visible), {
    ...printer.getDefaultVisitorData(),
    isFirstService: true,
    initAndPostUpgradeParamIdlTypes: meta.initAndPostUpgradeIdlTypes,
  });
}
