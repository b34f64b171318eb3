import { readFileSync } from 'node:fs';

const OWN_PROJECT = readFileSync(new URL('../../project.yaml', import.meta.url), 'utf8');

/** The root project.yaml, with zeros for Kreivo's genesis hash and this node for Kreivo's. */
export const projectForAnyChain = (endpoint: string) =>
  OWN_PROJECT.replace(/0x[0-9a-f]{64}/, `0x${'0'.repeat(64)}`).replace(/wss:\S+/, endpoint);
