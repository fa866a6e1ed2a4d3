// cistern_words, cistern_terms and cistern_highlight: text as a search index holds it, seeks it and shows it.
import { writeParts } from '../search/highlight';
import { foldWords, Form } from '../search/words';
import { sqlite3_value_bytes, sqlite3_value_int, sqlite3_value_text } from '../sqlite';
import { ByteBuffer } from '../support/buffer';
import { failOutOfMemory } from '../support/errors';
import { Kind } from '../values/kinds';
import { argument, raise, readArgument, setResult } from './context';

const result = changetype<ByteBuffer>(memory.data(offsetof<ByteBuffer>(), 4));

/** cistern_words(text). */
export function wordsFunction(context: usize, _count: i32, args: usize): void {
  giveFolded(context, args, Form.Indexed);
}

/** cistern_terms(text, isPrefix). Whatever the text, MATCH accepts the result. */
export function termsFunction(context: usize, _count: i32, args: usize): void {
  giveFolded(context, args, sqlite3_value_int(load<usize>(args, 4)) ? Form.Prefixes : Form.Terms);
}

/** cistern_highlight(text, terms), where the terms are from cistern_terms. */
export function highlightFunction(context: usize, _count: i32, args: usize): void {
  if (!readText(args, 1)) return raise(context);
  const terms = argument.pointer;
  const termsLength = argument.kind == Kind.Null ? 0 : argument.length;
  if (!readText(args, 0)) return raise(context);
  if (argument.kind == Kind.Null) return;
  writeParts(result, argument.pointer, argument.length, terms, termsLength);
  giveText(context, result);
}

function giveFolded(context: usize, args: usize, form: Form): void {
  if (!readText(args, 0)) return raise(context);
  if (argument.kind == Kind.Null) return;
  foldWords(argument.pointer, argument.length, form, result);
  giveText(context, result);
}

/** Leaves text or NULL in `argument`. A hand-written table may hold anything in a searched column. */
export function readText(args: usize, index: i32): bool {
  if (!readArgument(args, index)) return false;
  if (argument.kind == Kind.Null || argument.kind == Kind.Text || argument.kind == Kind.Blob) return true;
  const value = load<usize>(args + (index << 2));
  const text = sqlite3_value_text(value);
  return text == 0 ? failOutOfMemory() : argument.setBytes(Kind.Text, text, sqlite3_value_bytes(value));
}

/** Makes the buffer the function's result, and empties it. */
export function giveText(context: usize, text: ByteBuffer): void {
  argument.setBytes(Kind.Text, text.data, text.length);
  if (text.failed && !failOutOfMemory()) raise(context);
  else setResult(context, argument);
  text.clear();
}
