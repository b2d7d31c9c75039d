import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';

export function findProgram(name) {
  return (process.env.PATH ?? '')
    .split(delimiter)
    .map((folder) => join(folder, name))
    .find(existsSync);
}

/** `test` where the need is met. Otherwise each test is skipped with the reason, or in CI fails. */
export function needs(test, met, reason) {
  if (met) return test;
  const skip = (name) => {
    if (process.env.CI) return test(name, () => Promise.reject(new Error(`CI may skip nothing, but ${reason}`)));
    console.log(`skipped "${name}": ${reason}`);
    test.skip(name);
  };
  return Object.assign(skip, { skip: test.skip });
}
