import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { communityAccount, kreivoChain } from '../support/kreivo/runtime.js';

/** The guide's example, with its imports pointed at where the guide says to save it. */
async function example() {
  const [, source] = /```ts\n(.*?)```/s.exec(readFileSync('docs/adding-a-mapping.md', 'utf8'));
  const folder = mkdtempSync(join(tmpdir(), 'plaza-guide-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const located = source.replace(/'(\.[^']*)\.js'/g, (_, path) =>
    JSON.stringify(resolve('src/mappings', `${path}.ts`)),
  );
  writeFileSync(join(folder, 'seats.ts'), located);
  return import(join(folder, 'seats.ts'));
}

const TREASURIES = [1, 2, 3].map(communityAccount);

/** Each of three blocks enrols a community's treasury in the collective. */
function enrolments() {
  const chain = kreivoChain(111);
  for (const [index, who] of TREASURIES.entries()) {
    chain.block(() => {
      chain.put('KreivoCollective.Members', [who], { rank: 0 });
      chain.put('KreivoCollective.IdToIndex', [0, who], index);
      chain.emit('KreivoCollective.MemberAdded', { who });
    });
  }
  return chain;
}

describe('the guide to adding a mapping', () => {
  it.each([0, 3])('gives every community its seat, from block %i', async (from) => {
    const { seatAdapters } = await example();
    const { rows } = await enrolments().index({ from, adapters: seatAdapters });
    const seats = await rows("SELECT owner_id FROM plaza.tokens WHERE collection_id = 'KreivoCollective' ORDER BY 1");
    expect(seats.map((seat) => seat.owner_id)).toEqual(TREASURIES);
  });
});
