import { writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { readProject } from '../../src/app/project.js';
import { projectForAnyChain } from '../support/own-project.js';
import { refusal, scratch } from '../cli/plaza.js';

const HASH = `0x${'0123456789'.repeat(6)}0123`;
const URL = 'ws://127.0.0.1:1';
const CLEAN = `network: # Bogotá
  chainId: ${HASH}
  endpoint: ${URL}
dataSources:
  - kind: substrate/Runtime
    startBlock: 5
    endBlock: 90
    mapping:
      handlers:
        - { handler: a, filter: { module: assets, method: Issued } }
        - { handler: b, filter: { module: payments } }
`;
const READ = { endpoints: [URL], plan: { chainId: HASH, from: 5, to: 90, pallets: ['assets', 'payments'] } };

function saved(content: string | Buffer) {
  const file = join(scratch(), 'project.yaml');
  writeFileSync(file, content);
  return file;
}
const read = (content: string | Buffer) => readProject(saved(content), console);
const utf16 = (text: string) => Buffer.from(text, 'utf16le');

test("the project's own file names Kreivo and its pallets, and a copy with zeros names no chain", () => {
  const pallets = `assets assetsHolder assetsFreezer payments communities communitiesManager communityTracks
    communityReferenda communityMemberships listings listingsCatalog orders pass`.split(/\s+/);
  const chainId = '0xc710a5f16adc17bcd212cff0aedcbf1c1212a043cdc0fb2dcba861efe5305b01';
  expect(readProject('project.yaml', console)).toEqual({
    endpoints: ['wss://rpc.kreivo.bloque.sh'],
    plan: { chainId, from: 1, pallets },
  });
  expect(read(projectForAnyChain(URL))).toEqual({ endpoints: [URL], plan: { from: 1, pallets } });
});

test.each([
  ['clean, with an unquoted hash of digits', CLEAN],
  ['with a byte-order mark', `\ufeff${CLEAN}`],
  ['with CRLF', CLEAN.replaceAll('\n', '\r\n')],
  ['with CR', CLEAN.replaceAll('\n', '\r')],
  ['in UTF-16 LE', utf16(`\ufeff${CLEAN.replaceAll('\n', '\r\n')}`)],
  ['in UTF-16 BE', utf16(`\ufeff${CLEAN}`).swap16()],
  ['in UTF-16 LE with no mark', utf16(CLEAN)],
  ['in UTF-16 BE with no mark', utf16(CLEAN).swap16()],
  ['with a Latin-1 comment', Buffer.from(CLEAN, 'latin1')],
  ['with a list of endpoints', CLEAN.replace(URL, `['${URL}']`)],
  ['with a map of endpoints', CLEAN.replace(URL, `{ '${URL}': { batchSize: 5 } }`)],
  ['with a merge key', `base: &base { startBlock: 5 }\n${CLEAN.replace('startBlock: 5', '<<: *base')}`],
])('reads a file %s', (_, content) => {
  expect(read(content)).toEqual(READ);
});

test('a folder stands for its project.yaml', () => {
  expect(readProject(dirname(saved(CLEAN)), console)).toEqual(READ);
});

test('a handler with no module means all pallets, and data sources span their widest range', () => {
  const second = '  - { startBlock: 2, mapping: { handlers: [{ handler: c }] } }\n';
  expect(read(CLEAN + second).plan).toEqual({ chainId: HASH, from: 2 });
});

test('headers, which are not sent, get a warning', () => {
  const logger = { info: vi.fn(), warn: vi.fn() };
  readProject(saved(CLEAN.replace(URL, `{ '${URL}': { headers: { key: secret } } }`)), logger);
  expect(logger.warn.mock.calls).toEqual([
    [expect.stringContaining('headers'), { at: expect.stringMatching(/line 3/) }],
  ]);
});

test.each([
  [CLEAN, '', ': the file is not a project manifest'],
  ['    endBlock', '\tendBlock', ', line 7: not valid YAML'],
  ['endBlock', 'startBlock', ', line 7: not valid YAML'],
  ['network:', 'networks:', ': network is missing'],
  [`  endpoint: ${URL}\n`, '', ': network.endpoint is missing'],
  [URL, 'localhost', ', line 3: network.endpoint is "localhost"'],
  [HASH, '0x12', ', line 2: network.chainId is "0x12"'],
  ['substrate/Runtime', 'ethereum/Runtime', ', line 5: dataSources[0].kind is "ethereum/Runtime"'],
  ['startBlock: 5', 'startBlock: 1,000', ', line 6: dataSources[0].startBlock is "1,000"'],
  ['startBlock', 'startblock', ', line 6: dataSources[0].startblock is not a known key'],
  ['endBlock: 90', 'endBlock: 4', ', line 7: dataSources[0].endBlock is 4, before startBlock 5'],
  ['module: payments', 'module: [a, b]', ', line 11: dataSources[0].mapping.handlers[1].filter.module is not a single'],
  ['  - kind', '    kind', ', line 5: dataSources is not a list'],
])('refuses a wrong file (%#), naming the place and a remedy', async (right, wrong, message) => {
  const file = saved(CLEAN.replace(right, wrong));
  const [fault, remedy] = (await refusal(['start', '--project', file])).split('\n');
  expect(fault).toContain(file + message);
  expect(remedy).toMatch(/^[A-Z].+\.$/);
});

test('refuses a missing file', async () => {
  expect(await refusal(['start', '--project', 'absent.yaml'])).toContain('absent.yaml: there is no such file');
});

test('refuses a flag that contradicts the file', async () => {
  expect(await refusal(['index', '--project', saved(CLEAN), '--to', '3'])).toContain('--to is 3, before startBlock in');
});
