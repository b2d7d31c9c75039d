import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import tseslint from 'typescript-eslint';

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
);
