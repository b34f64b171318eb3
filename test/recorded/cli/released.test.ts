// Recordings may not be committed, nor a dump of one, so the release is built from the repository's history.
import { execFileSync, spawnSync } from 'node:child_process';
import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { packageFile } from '../../../src/model/package-root.js';
import { launch, plaza, query, scratch } from '../../cli/plaza.js';
import { indexChain } from '../../support/indexing.js';
import { createDatabase } from '../../support/postgres.js';
import { describeRecorded, serveRecording } from '../../support/recordings.js';
import { allTables } from '../../support/tables.js';

const FORMAT_1 = '073c703';
const FIRST_BLOCK_OF_134 = 216;
const LAST_BLOCK = 801;

const cwd = packageFile('.');
const lacksRelease = spawnSync('git', ['cat-file', '-e', FORMAT_1], { cwd }).status !== 0;
if (lacksRelease) console.warn(`Skipping the release's own database: this copy lacks the commit ${FORMAT_1}.`);

/** Gives the path of its command. */
async function builtRelease() {
  const folder = scratch();
  const archive = execFileSync('git', ['archive', FORMAT_1], { cwd, maxBuffer: Infinity });
  execFileSync('tar', ['-x', '-C', folder], { input: archive });
  symlinkSync(packageFile('node_modules'), join(folder, 'node_modules'));
  const compiler = launch(process.execPath, ['node_modules/typescript/bin/tsc', '--noCheck'], { cwd: folder });
  expect(await compiler.ended).toMatchObject({ code: 0 });
  return join(folder, 'dist/src/cli/main.js');
}

describeRecorded('the database that format 1 wrote of kreivo-upgrades', () => {
  test.skipIf(lacksRelease)('is told to reindex, and is right after it', { timeout: 600_000 }, async () => {
    const node = await serveRecording('kreivo-upgrades');
    onTestFinished(node.close);
    const [release, databaseUrl] = [await builtRelease(), await createDatabase()];
    const [database, endpoint] = [`--database-url=${databaseUrl}`, `--endpoint=${node.url}`];
    const written = await launch(process.execPath, [release, 'index', database, endpoint, '--to=600']).ended;
    expect(written).toMatchObject({ code: 0 });

    const warnings = async () => JSON.parse((await plaza(['status', database, '--json']).ended).stdout).warnings;
    const told = {
      code: 'REINDEX_NEEDED',
      message: expect.stringMatching(`from block ${FIRST_BLOCK_OF_134}\\b.*plaza reindex --endpoint`),
    };
    expect(await warnings()).toEqual([told]);
    expect((await plaza(['status', database]).ended).stdout).toContain('Warning: This database needs a reindex.');
    const server = plaza(['serve', database, '--port=0']);
    const url = await server.url();
    expect(server.logs()).toContainEqual(expect.objectContaining(told));

    const indexer = plaza(['index', database, endpoint, `--to=${LAST_BLOCK}`]);
    expect(await indexer.ended).toMatchObject({ code: 0 });
    expect(indexer.logs()).toContainEqual(expect.objectContaining(told));
    const served = async () => (await query(url, '{ _metadata { warnings { code message } } }'))._metadata.warnings;
    expect(await served()).toEqual([told]);

    const withoutNode = await plaza(['reindex', database]).ended;
    expect(withoutNode).toMatchObject({ code: 1, stderr: expect.stringContaining('--endpoint') });
    expect(await warnings()).toEqual([told]);

    expect(await plaza(['reindex', database, endpoint]).ended).toMatchObject({ code: 0 });
    expect([await warnings(), await served()]).toEqual([[], []]);
    expect(await plaza(['verify', database, endpoint]).ended).toMatchObject({ code: 0 });
    const { times, ...rebuilt } = await allTables({ databaseUrl });
    const { times: cleanTimes, ...clean } = await allTables(await indexChain(node.url));
    expect(rebuilt).toEqual(clean);
    const onRelayClock = ({ height }) => height >= FIRST_BLOCK_OF_134;
    expect(times.filter(onRelayClock)).toEqual(cleanTimes.filter(onRelayClock));
  });
});
