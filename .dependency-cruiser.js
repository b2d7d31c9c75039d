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
  folders.map((folder) => ({
    name: `${folder}-imports-only-lower-floors`,
    severity: 'error',
    from: { path: `^host/${folder}/` },
    to: { path: `^(dist|host/(${FLOORS.slice(floor).flat().join('|')}))/`, pathNot: `^host/${folder}/` },
  })),
);

export default {
  forbidden: [...floorRules, { name: 'no-circle', severity: 'error', from: {}, to: { circular: true } }],
  // Imports of types count too.
  options: { tsPreCompilationDeps: true, doNotFollow: { path: 'node_modules' } },
};
