import { escapeControls } from './safe-text.js';

interface ProjectFacts {
  chain: string;
  genesisHash: string;
  endpoints: string[];
  from: number;
  to?: number;
  pallets: string[];
}

/** A JSON string is a YAML one, once the characters that YAML does not allow in a file are escaped. */
function quoted(text: string): string {
  return escapeControls(JSON.stringify(text)).replace(
    /[\ufeff\ufffe\uffff]/g,
    (character) => `\\u${character.charCodeAt(0).toString(16)}`,
  );
}

/** A chain's name, made safe for a folder or a package. */
export function chainLabel(name: string): string {
  const words = name.toLowerCase().match(/[a-z0-9]+/g) ?? ['chain'];
  return words.join('-').slice(0, 40);
}

/** A SubQuery manifest. Whatever came from the node is in quotes, and never in a comment. */
export function projectText({ chain, genesisHash, endpoints, from, to, pallets }: ProjectFacts): string {
  const handlers = pallets.map((pallet) => {
    const module = quoted(pallet.charAt(0).toLowerCase() + pallet.slice(1));
    return `        - { kind: substrate/EventHandler, handler: handleEvent, filter: { module: ${module} } }`;
  });
  return `# A SubQuery manifest. Index it with: plaza start --project <this file>
specVersion: 1.0.0
name: plaza-${chainLabel(chain)}
version: 0.1.0
description: ${quoted(`${chain}, indexed by Plaza`)}
runner:
  node: { name: '@subql/node', version: '>=6.0.0' }
  query: { name: '@subql/query', version: '*' }
schema:
  file: ./schema.graphql
network:
  # The genesis hash. Plaza refuses a node of any other chain.
  chainId: ${quoted(genesisHash)}
  endpoint:
${endpoints.map((url) => `    - ${quoted(url)}`).join('\n')}
dataSources:
  - kind: substrate/Runtime
    startBlock: ${from}${to === undefined ? '' : `\n    endBlock: ${to}`}
    mapping:
      # SubQuery's format asks for a file and for handler names. Plaza runs its own mappings, and reads only the modules.
      file: ./dist/subquery.js
      # The pallets recognised today. A handler with no filter also takes those that upgrades have removed or will add.
      handlers:
${handlers.join('\n')}
`;
}
