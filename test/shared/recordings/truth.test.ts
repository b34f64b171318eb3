import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { expect, it } from 'vitest';
import { describeRecorded, KREIVO_RECORDINGS, sharedPath } from '../../support/recordings.js';

describeRecorded("the built Plaza against each recording's storage", () => {
  it.each(KREIVO_RECORDINGS)('%s has no differences', { timeout: 600_000 }, async (name) => {
    const command = [sharedPath('tools/check-truth.mjs'), sharedPath(`chains/${name}`)];
    const { stdout } = await promisify(execFile)(process.execPath, command).catch((failure) => failure);
    expect(stdout).toMatch(/^[1-9]\d* rows on chain, 0 differences\n$/);
  });
});
