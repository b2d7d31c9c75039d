import { existsSync, readFileSync } from 'node:fs';
import { dirname, relative, resolve } from 'node:path';
import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import ts from 'typescript';
import tseslint from 'typescript-eslint';

/** The folders of host/, lowest floor first. A folder imports only from floors below its own. */
const FLOORS = [
  ['base'],
  ['formats', 'dsp'],
  ['audio', 'config'],
  ['toolbox'],
  ['loader'],
  ['locate', 'car', 'model'],
  ['estimation', 'mapping', 'sim'],
  ['planning', 'control'],
  ['missions', 'parts', 'setup', 'runs'],
  ['station'],
  ['python'],
  ['shell', 'dashboard', 'trials'],
  ['api', 'fast-robots'],
  ['cli'],
];

const floorRules = FLOORS.flatMap((folders, floor) =>
  folders.map((folder) => {
    // The package holds shell/ only inside the command's bundle, where the library cannot reach it.
    const notBelow = [...FLOORS.slice(floor).flat(), ...(folder === 'api' ? ['shell'] : [])].filter(
      (other) => other !== folder,
    );
    const forbidden = `^(\\.\\.\\u002F)+(${notBelow.join('|') || folder})\\u002F|^#host`;
    const message = `${folder}/ may not import that folder; see the floors in docs/architecture.md.`;
    return {
      files: [`host/${folder}/**/*.ts`],
      rules: {
        'no-restricted-imports': ['error', { patterns: [{ regex: forbidden, message }] }],
        'no-restricted-syntax': ['error', { selector: `ImportExpression[source.value=/${forbidden}/]`, message }],
      },
    };
  }),
);

const imports = new Map();
const sourceOf = (from, name) => resolve(dirname(from), name.replace(/\.js$/, '.ts'));

function importsOf(file) {
  if (!imports.has(file)) {
    const names = ts.preProcessFile(readFileSync(file, 'utf8')).importedFiles.map(({ fileName }) => fileName);
    imports.set(
      file,
      names
        .filter((name) => name.startsWith('.'))
        .map((name) => sourceOf(file, name))
        .filter(existsSync),
    );
  }
  return imports.get(file);
}

/** The files by which `from` imports `goal`, if it does. */
function wayTo(goal, from, seen = new Set()) {
  if (from === goal) return [from];
  if (seen.size === seen.add(from).size) return undefined;
  for (const next of importsOf(from)) {
    const way = wayTo(goal, next, seen);
    if (way) return [from, ...way];
  }
}

/** Imports of types count too, which eslint-plugin-import's rule passes over. */
const noCircle = {
  create: ({ filename, report }) => ({
    Program(node) {
      const way = importsOf(filename)
        .map((next) => wayTo(filename, next))
        .find(Boolean);
      if (way)
        report({ node, message: `Imports itself by way of ${way.map((file) => relative('', file)).join(', ')}.` });
    },
  }),
};

export default defineConfig(
  { ignores: ['dist/', 'runs/'] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node } },
  { files: ['assembly/**/*.ts'], extends: [tseslint.configs.recommended] },
  {
    files: ['host/**/*.ts', 'bench/**/*.ts', 'scripts/**/*.ts'],
    extends: [tseslint.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { project: 'tsconfig.check.json', tsconfigRootDir: import.meta.dirname } },
    rules: { '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }] },
  },
  floorRules,
  {
    files: ['host/**/*.ts', 'bench/**/*.ts', 'scripts/**/*.ts'],
    ignores: ['host/control/loop.ts'],
    rules: {
      'no-restricted-properties': [
        'error',
        {
          property: 'setMotor',
          message: 'Only the control loop sets the motor. Give it a driver; see docs/safety.md.',
        },
      ],
    },
  },
  {
    files: ['host/**/*.ts'],
    plugins: { local: { rules: { 'no-circle': noCircle } } },
    rules: { 'local/no-circle': 'error' },
  },
);
