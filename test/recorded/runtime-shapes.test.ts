import { readdirSync, readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { describedMetadata, realFileOf, realMetadata, RUNTIME_NAMES } from '../support/made-up-metadata.js';
import { describeRecorded } from '../support/recordings.js';
import { decode, differences, named } from './shape-differences.js';

/** The words of the code that reads a chain, but for comments and sentences. Any may name a storage item. */
function wordsOfReaders() {
  const files = ['src/chain', 'src/mappings', 'src/verify'].flatMap((folder) =>
    readdirSync(folder, { recursive: true }).map((file) => `${folder}/${file}`),
  );
  const sources = files.filter((file) => file.endsWith('.ts')).map((file) => readFileSync(file, 'utf8'));
  const code = sources.join('\n').replace(/\/\*.*?\*\/|\/\/[^\n]*/gs, '');
  return new Set(code.replace(/'[^'\n]+ [^'\n]+\.'/g, '').match(/\w+/g));
}

/** What a pallet's description gets wrong besides its shapes. */
function faultsOf(pallet, real, words) {
  const items = (real.storage?.items ?? []).map(({ name }) => name);
  const leftOut = items.filter((name) => words.has(name) && !named(pallet.storage?.items, name));
  const wrong = pallet.constants.filter(
    ({ name, value }) => name !== 'Version' && value !== named(real.constants, name)?.value,
  );
  return [
    ...leftOut.map((name) => `${pallet.name}.${name} is left out`),
    ...wrong.map(({ name, value }) => `${pallet.name}.${name} is ${value}, not ${named(real.constants, name)?.value}`),
  ];
}

describeRecorded("the made-up chains' runtimes", () => {
  const words = wordsOfReaders();

  it.each(RUNTIME_NAMES)('%s has the real shapes and constants, and all storage that Plaza names', (name) => {
    const described = decode(describedMetadata(name));
    const real = decode(realMetadata(realFileOf(name)));
    expect.soft(described.version).toBe(real.version);
    expect.soft(differences(described, real, { anyPath: true })).toEqual([]);
    expect(described.pallets.flatMap((pallet) => faultsOf(pallet, named(real.pallets, pallet.name), words))).toEqual(
      [],
    );
  });
});
