// Lets Prettier format the kernel. AssemblyScript allows decorators on functions and constants, which TypeScript's
// parser refuses, so they pass through it as comments.
import { printers as estree } from 'prettier/plugins/estree';
import { parsers as typescript } from 'prettier/plugins/typescript';

const DECORATOR = /^([ \t]*)(@(?:external\(.*?\)|inline|lazy))[ \t]*\n?/gm;

export const parsers = {
  assemblyscript: {
    ...typescript.typescript,
    astFormat: 'assemblyscript',
    preprocess: (text) => text.replace(DECORATOR, '$1//$2\n'),
  },
};

export const printers = {
  assemblyscript: {
    ...estree.estree,
    printComment: (path, options) =>
      path.node.value.startsWith('@') ? path.node.value : estree.estree.printComment(path, options),
  },
};
