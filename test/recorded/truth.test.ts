import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { expect, it } from 'vitest';
import { describeRecorded, KREIVO_RECORDINGS, sharedPath, TODAYS_RECORDINGS } from '../support/recordings.js';

const NO_DIFFERENCES = /^[1-9]\d* rows on chain, 0 differences\n$/;

async function outputOf(script, ...args) {
  const run = promisify(execFile)(process.execPath, [sharedPath(script), ...args]);
  const { stdout, code = 0 } = await run.catch((failure) => failure);
  return { stdout, code };
}

describeRecorded("the built Plaza against each recording's storage", () => {
  it.each(KREIVO_RECORDINGS)('%s has no differences', { timeout: 600_000 }, async (name) => {
    const output = await outputOf('tools/check-truth.mjs', sharedPath(`chains/${name}`));
    expect(output).toEqual({ stdout: expect.stringMatching(NO_DIFFERENCES), code: 0 });
  });

  it.each(TODAYS_RECORDINGS)('%s has no differences, in the past either', { timeout: 600_000 }, async (name) => {
    const output = await outputOf('tools/check-truth.mjs', sharedPath(`chains/${name}`), '--history');
    expect(output).toEqual({ stdout: expect.stringMatching(NO_DIFFERENCES), code: 0 });
  });

  it("answers as Kreivo's runtimes 132 to 136 did, in what storage cannot show", { timeout: 600_000 }, async () => {
    const { stdout, code } = await outputOf('checks/kreivo-now.mjs');
    expect(code, stdout).toBe(0);
  });
});
