// Which part of src may import which. Imports of types count, and so does import().

/** Each folder of src, and the others that it may import. All of them may import report. */
const FOLDERS = {
  report: [],
  model: [],
  chain: [],
  store: ['model'],
  mappings: ['chain', 'model'],
  indexer: ['chain', 'mappings', 'store', 'model'],
  verify: ['chain', 'store', 'model'],
  api: ['model'],
  'rpc-server': ['chain'],
  demo: ['rpc-server', 'chain'],
  recording: ['rpc-server', 'indexer', 'mappings', 'chain', 'model'],
  subquery: ['chain', 'mappings', 'indexer', 'model'],
  app: ['model', 'chain', 'store', 'mappings', 'indexer', 'verify', 'api', 'rpc-server', 'demo', 'recording'],
};
FOLDERS.cli = ['app', ...FOLDERS.app];
FOLDERS.library = ['app', ...FOLDERS.app];

/** Each folder of src/mappings, and the others that it may import. All of them may import engine. */
const DOMAINS = {
  engine: [],
  assets: [],
  nfts: ['assets'],
  paratokens: ['nfts', 'assets'],
  communities: ['nfts', 'assets'],
  proposals: ['communities', 'assets'],
  payments: ['assets'],
  shop: ['payments', 'nfts', 'assets'],
};

/** Holds the folders of `parent` to a table. One that the table lacks may import only `common`. */
function directionRules(parent, table, common) {
  const inAnyOf = (folders) => `^${parent}/(${folders.join('|')})/`;
  const listed = Object.entries(table).map(([folder, others]) => {
    const allowed = [...new Set([folder, ...others, common])];
    return {
      name: `imports-of-${folder}`,
      comment: `Of ${parent}, ${folder} may import only: ${allowed.join(', ')}.`,
      from: { path: inAnyOf([folder]) },
      to: { path: `^${parent}/`, pathNot: inAnyOf(allowed) },
    };
  });
  const unlisted = {
    name: 'imports-of-an-unlisted-folder',
    comment: `Say in .dependency-cruiser.js what this folder of ${parent} may import.`,
    from: { path: `^${parent}/([^/]+)/`, pathNot: inAnyOf(Object.keys(table)) },
    to: { path: `^${parent}/`, pathNot: inAnyOf(['$1', common]) },
  };
  return [...listed, unlisted];
}

const RULES = [
  ...directionRules('src', FOLDERS, 'report'),
  ...directionRules('src/mappings', DOMAINS, 'engine'),
  {
    name: 'verify-is-independent',
    comment: 'verify checks the mappings, so it must share none of their mistakes, not even through other files.',
    from: { path: '^src/verify/' },
    to: { path: '^src/(mappings|indexer)/', reachable: true },
  },
  {
    name: 'no-io-in-mappings',
    comment: 'Mappings know no SQL and no socket.',
    from: { path: '^src/mappings/' },
    to: { path: ['node_modules/(pg|pg-[^/]+|typeorm|ws)/', '^(net|http|https)$'] },
  },
  {
    name: 'no-circle',
    comment: 'Move what both files need, a type included, to a file that imports neither.',
    from: {},
    to: { circular: true },
  },
  {
    name: 'no-unresolved',
    comment: 'The other rules cannot judge an import that leads nowhere.',
    from: {},
    to: { couldNotResolve: true },
  },
];

export default {
  forbidden: RULES.map((rule) => ({ ...rule, severity: 'error' })),
  options: {
    tsPreCompilationDeps: true,
    doNotFollow: { path: 'node_modules' },
    enhancedResolveOptions: {
      exportsFields: ['exports'],
      conditionNames: ['import', 'node', 'default'],
    },
  },
};
