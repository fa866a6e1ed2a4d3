import type { EditorView } from '@codemirror/view';
import { useMutation, useQuery } from '@tanstack/react-query';
import { graphql as graphqlLanguage } from 'cm6-graphql';
import {
  buildClientSchema,
  getIntrospectionQuery,
  type GraphQLSchema,
  type IntrospectionQuery,
} from 'graphql';
import { Braces, Play, Route } from 'lucide-react';
import { useMemo, useRef, useState, type ReactNode } from 'react';
import type { Plan } from '../../src/calls/sql.ts';
import { call, CallError, type Input } from '../api.ts';
import { Confirm } from '../parts/dialogs.tsx';
import { Toolbar } from '../parts/layout.tsx';
import { Empty, ErrorNote, Loaded, Loading } from '../parts/states.tsx';
import { CodeEditor, RUN_KEYS } from './code-editor.tsx';
import { chosenOperation, firstQuery, indentJson } from './graphql-text.ts';
import { Plans } from './plans.tsx';

interface Introspection {
  data?: IntrospectionQuery | null;
  errors?: { message: string; extensions?: { code?: string } }[];
}

const NO_LANGUAGE: [] = [];

async function readSchema(): Promise<GraphQLSchema | null> {
  const response = await call('graphql', {
    document: getIntrospectionQuery(),
    variables: '',
    isMutation: false,
  });
  if (response === null) return null;
  const { data, errors = [] } = JSON.parse(response) as Introspection;
  if (data) return buildClientSchema(data);
  throw Object.assign(new CallError(errors[0]?.message), { code: errors[0]?.extensions?.code });
}

export default function GraphqlScreen(): ReactNode {
  const schema = useQuery({ queryKey: ['graphql'], queryFn: readSchema });
  if (schema.data) return <Editor schema={schema.data} />;
  return (
    <>
      <Toolbar title="GraphQL" />
      <Loaded query={schema}>
        {() => (
          <Empty icon={Braces} title="This canister does not serve GraphQL">
            Add <code>serve: [graphql()]</code> to <code>databaseCanister</code>, and upgrade the canister.
          </Empty>
        )}
      </Loaded>
    </>
  );
}

function Editor({ schema }: { schema: GraphQLSchema }): ReactNode {
  const [editor, variables] = [useRef<EditorView>(null), useRef<EditorView>(null)];
  const language = useMemo(() => graphqlLanguage(schema), [schema]);
  const [response, setResponse] = useState<string | Plan[]>();
  const [unconfirmed, setUnconfirmed] = useState<Input<'graphql'>>();
  const send = async (request: Input<'graphql'>): Promise<void> =>
    setResponse(indentJson((await call('graphql', request)) ?? ''));
  const { mutate, isPending, error } = useMutation({
    async mutationFn(wish: 'run' | 'explain') {
      const { doc, selection } = (editor.current as EditorView).state;
      const request = {
        ...chosenOperation(doc.toString(), selection.main.from),
        variables: variables.current?.state.doc.toString() ?? '',
      };
      setResponse(undefined);
      if (wish === 'explain') setResponse(await call('explainGraphql', request));
      else if (request.isMutation) setUnconfirmed(request);
      else await send(request);
    },
  });

  function output(): ReactNode {
    if (isPending) return <Loading />;
    if (error) return <ErrorNote error={error} />;
    if (Array.isArray(response)) return <Plans plans={response} />;
    if (response !== undefined)
      return (
        <pre className="response padded" role="region" aria-label="Response" tabIndex={0}>
          {response}
        </pre>
      );
    return (
      <Empty icon={Braces} title="Run an operation">
        <kbd>{RUN_KEYS}</kbd> runs the one at the cursor. <kbd>Ctrl Space</kbd> lists the fields and
        arguments.
      </Empty>
    );
  }

  return (
    <>
      <Toolbar title="GraphQL">
        <button disabled={isPending} onClick={() => mutate('explain')}>
          <Route /> Explain
        </button>
        <button className="primary" disabled={isPending} onClick={() => mutate('run')}>
          <Play /> Run
        </button>
      </Toolbar>
      <div className="fill side-by-side">
        <div className="graphql-editors">
          <CodeEditor
            label="GraphQL document"
            ref={editor}
            language={language}
            initialText={firstQuery(schema)}
            onRun={() => mutate('run')}
          />
          <h2>Variables</h2>
          <CodeEditor
            label="GraphQL variables"
            ref={variables}
            language={NO_LANGUAGE}
            initialText="{}"
            onRun={() => mutate('run')}
          />
        </div>
        <div className="fill">{output()}</div>
      </div>
      {unconfirmed && (
        <Confirm
          title="Run a mutation?"
          verb="Run"
          action={() => send(unconfirmed)}
          onClose={() => setUnconfirmed(undefined)}
        >
          <pre className="quoted">{unconfirmed.document.trim()}</pre>
          <p>This cannot be undone.</p>
        </Confirm>
      )}
    </>
  );
}
