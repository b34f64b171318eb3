import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { castOf, describeRecorded, indexRecording } from '../support/recordings.js';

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

describeRecorded('the guide to adding a mapping', () => {
  it.each([0, 90])('gives every community its seat, from block %i', async (from) => {
    const { seatAdapters } = await example();
    const { rows } = await indexRecording('kreivo-story', { from, adapters: seatAdapters });
    const seats = await rows("SELECT owner_id FROM plaza.tokens WHERE collection_id = 'KreivoCollective' ORDER BY 1");
    // Registering a community enrols its treasury in the collective.
    const treasuries = Object.entries(castOf('kreivo-story')).filter(([name]) => /^community\d+$/.test(name));
    expect(seats.map((seat) => seat.owner_id)).toEqual(treasuries.map(([, account]) => account).sort());
  });
});
