// Each row runs once, on a tiny generated chain. What is checked is that it measures, never what it measures.
import { resolve } from 'node:path';
import { describe, expect, test } from 'vitest';
import { ROW_NAMES } from '../../bench/options.js';
import { isInstalled, SUBQUERY_HOST, SUBSQUID } from '../../bench/rig/install.js';
import { launch } from '../cli/plaza.js';

const OWN_ROWS = ['ten-sparse', 'ten-dense'];
const SUBSQUID_ROWS = ['dense', 'sparse', 'api'];

async function bench(rows: string[], scale: number) {
  const flags = ['--generate', '--runs=1', `--scale=${scale}`, '--seconds=1', '--limit=300'];
  const { code, stdout, stderr } = await launch(process.execPath, [resolve('bench/run.js'), ...rows, ...flags]).ended;
  expect(code, stdout + stderr).toBe(0);
  return stdout;
}

/** The work that each line of the closing table names. Every line must have figures. */
function workIn(report: string) {
  const [, , ...lines] = report.slice(report.indexOf('| Work |')).trim().split('\n');
  return lines.map((line) => {
    const [, work, plaza, beside, result] = line.split('|').map((cell) => cell.trim());
    for (const cell of [plaza, beside, result]) expect(cell, line).toMatch(/[1-9]/);
    expect(line).not.toMatch(/NaN|∞|undefined|estimated/);
    return work;
  });
}

/** `describe`, or where a peer is not installed a skip that says so. */
function describeBeside(peer: string, folder: string, body: () => void) {
  const isReady = isInstalled(folder);
  if (!isReady) console.warn(`Skipping the benchmark beside ${peer}. Run: npm ci --ignore-scripts --prefix ${folder}`);
  describe.skipIf(!isReady)(`beside ${peer}`, body);
}

test('this file runs every row', () => {
  expect([...OWN_ROWS, ...SUBSQUID_ROWS, 'subscribers', 'latency', 'subquery'].sort()).toEqual(ROW_NAMES.toSorted());
});

test('chains of one and of ten times a length are indexed to their ends', async () => {
  expect(workIn(await bench(OWN_ROWS, 0.001))).toEqual([
    'Time, generated sparse chain of 1,000 blocks',
    'Peak memory, generated sparse chain of 1,000 blocks',
    'Time, generated dense chain of 20 blocks',
    'Peak memory, generated dense chain of 20 blocks',
  ]);
});

test('each subscriber gets exactly its messages, and sockets come and go', async () => {
  const report = await bench(['subscribers'], 0.01);
  expect(report.match(/delivered ([1-9][\d,]*) of \1; 10 subscribers got exactly theirs/g), report).toHaveLength(2);
  expect(report).toMatch(/^ {2}100: heap and buffers [\d.]+ MB/m);
});

describeBeside('Subsquid', SUBSQUID, () => {
  test('both index both chains, and serve full pages', async () => {
    // On a shorter chain, a page of transfers would not be full.
    expect(workIn(await bench(SUBSQUID_ROWS, 0.015))).toEqual([
      'generated dense chain',
      'Peak memory, generated dense chain',
      'generated sparse chain',
      'RPC calls a block, generated sparse chain',
      'Peak memory, generated sparse chain',
      'A page of transfers',
      'Its p99',
      'That page at an old height',
      'A page of balances at an old height',
    ]);
  });

  test('both index from a slow node', async () => {
    expect(workIn(await bench(['latency'], 0.0005))).toEqual(['generated sparse chain, 50 ms a reply']);
  });
});

describeBeside('SubQuery', SUBQUERY_HOST, () => {
  test('both run the same mappings on both chains', async () => {
    expect(workIn(await bench(['subquery'], 0.0005))).toEqual([
      'generated dense chain, the same mappings',
      'generated sparse chain, the same mappings',
    ]);
  });
});
