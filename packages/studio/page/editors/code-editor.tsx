import { closeCompletion } from '@codemirror/autocomplete';
import { HighlightStyle, syntaxHighlighting } from '@codemirror/language';
import { Compartment, Prec, type Extension } from '@codemirror/state';
import { EditorView, keymap } from '@codemirror/view';
import { tags } from '@lezer/highlight';
import { basicSetup } from 'codemirror';
import { useEffect, useEffectEvent, useRef, type ReactNode, type RefObject } from 'react';

interface CodeEditorProps {
  /** It also names the place where the tab keeps the text, across screens and reloads. */
  label: string;
  initialText: string;
  language: Extension;
  ref: RefObject<EditorView | null>;
  onRun: () => void;
}

const COLOURS = HighlightStyle.define([
  { tag: tags.keyword, color: 'var(--code-keyword)' },
  { tag: tags.string, color: 'var(--code-string)' },
  { tag: [tags.number, tags.bool, tags.null], color: 'var(--code-number)' },
  {
    tag: [tags.typeName, tags.attributeName, tags.variableName, tags.standard(tags.name)],
    color: 'var(--accent)',
  },
  { tag: tags.comment, color: 'var(--muted)', fontStyle: 'italic' },
]);

const NONCE = document.querySelector<HTMLMetaElement>('meta[name=style-nonce]')?.content ?? '';
const languageSlot = new Compartment();

export const RUN_KEYS = navigator.userAgent.includes('Mac') ? '⌘ Enter' : 'Ctrl Enter';

/** Tab is left to the browser, so the keyboard can leave the editor. */
export function CodeEditor({ label, initialText, language, ref, onRun }: CodeEditorProps): ReactNode {
  const parent = useRef<HTMLDivElement>(null);
  const run = useEffectEvent((view: EditorView) => {
    closeCompletion(view);
    onRun();
    return true;
  });
  const create = useEffectEvent(
    () =>
      new EditorView({
        parent: parent.current as HTMLElement,
        doc: sessionStorage.getItem(label) ?? initialText,
        extensions: [
          Prec.highest(keymap.of([{ key: 'Mod-Enter', run: (view) => run(view) }])),
          basicSetup,
          languageSlot.of([]),
          syntaxHighlighting(COLOURS),
          EditorView.cspNonce.of(NONCE),
          EditorView.contentAttributes.of({ 'aria-label': label }),
          EditorView.updateListener.of(({ docChanged, state }) => {
            if (docChanged) sessionStorage.setItem(label, state.doc.toString());
          }),
        ],
      }),
  );
  useEffect(() => {
    const view = (ref.current = create());
    return () => view.destroy();
  }, [ref]);
  useEffect(() => ref.current?.dispatch({ effects: languageSlot.reconfigure(language) }), [ref, language]);
  return <div ref={parent} className="code-editor" />;
}
