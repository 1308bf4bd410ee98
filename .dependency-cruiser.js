// The shape of the code, as docs/architecture.md draws it. `npm run structure` holds the code to it.

/** The folders of lib/, from the top down. A folder imports only from the floors below its own. */
const FLOORS = [['core'], ['visibility'], ['search'], ['roster'], ['stores'], ['state'], ['links']];

/** The lowest floor. These may import each other, though not in a circle. */
const GROUND = ['matching', 'contracts', 'matrix', 'http', 'telemetry', 'settings', 'runtime'];

const inside = (folders) => `^lib/(${folders.join('|')})/`;

const floorRules = [...FLOORS, GROUND].map((floor, at, floors) => ({
  name: 'imports-from-above',
  comment: 'A folder of lib/ imports only from below it.',
  severity: 'error',
  from: { path: inside(floor) },
  to: { path: '^lib/', pathNot: inside(floors.slice(at).flat()) },
}));

const notFeatures = inside([...FLOORS.flat(), ...GROUND]);

export default {
  forbidden: [
    ...floorRules,
    {
      // Any folder that is not named above is a feature, so a new one needs no line here.
      name: 'feature-imports-feature',
      comment: 'A feature imports neither another nor the wiring. What two need belongs in the core.',
      severity: 'error',
      from: { path: '^lib/([^/]+)/', pathNot: notFeatures },
      to: { path: '^lib/', pathNot: [notFeatures, '^lib/$1/'] },
    },
    {
      name: 'lib-imports-adapter',
      severity: 'error',
      from: { path: '^lib/' },
      to: { path: '^(adapters|spec|scripts|examples)/' },
    },
    { name: 'circle-of-files', severity: 'error', from: {}, to: { circular: true } },
    {
      name: 'circle-of-folders',
      severity: 'error',
      scope: 'folder',
      from: { path: '^(lib|adapters)/' },
      to: { circular: true },
    },
  ],
  options: {
    includeOnly: '^(lib|adapters|spec|scripts|examples)/',
    // Imports of types count too.
    tsPreCompilationDeps: true,
  },
};
