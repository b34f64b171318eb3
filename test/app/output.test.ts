import { expect, test } from 'vitest';
import { jsonOutput } from '../../src/app/json-output.js';
import { outputAtLevel, progressTimer } from '../../src/app/output.js';
import { progressLine, terminalOutput } from '../../src/cli/terminal-output.js';

const NASTY = 'a\x1b[2J\x9b\r\n\u202e\u2028b';
const recorder = (columns?: number) => ({
  columns,
  text: '',
  write(text: string) {
    this.text += text;
  },
});

test('progress gives the height, the recent rate and the time left', () => {
  let now = 0;
  const measure = progressTimer(() => now);
  function lineAt(seconds: number, height: number) {
    now = seconds * 1000;
    return progressLine(measure({ height, target: 1_000_000 }));
  }
  expect(lineAt(0, 0)).toBe('Block 0 of 1,000,000');
  expect(lineAt(10, 20_000)).toBe('Block 20,000 of 1,000,000 · 2,000 blocks/s · 8 min 10 s left');
  expect(lineAt(50, 20_100)).toBe('Block 20,100 of 1,000,000 · 2.5 blocks/s · 4 d 12 h left');
  expect(lineAt(60, 1_000_000)).toBe('Block 1,000,000 · up to date');
});

test('a JSON line keeps hostile text whole, inert and in its field', () => {
  const stream = recorder();
  jsonOutput(stream).logger.warn('Odd', { name: NASTY, level: 'info' });
  expect(stream.text).toMatch(/^[ -~]+\n$/);
  expect(JSON.parse(stream.text)).toEqual({ time: expect.any(String), level: 'warn', message: 'Odd', name: NASTY });
});

test('JSON progress is thinned, but never loses the last position', () => {
  const stream = recorder();
  const output = jsonOutput(stream);
  for (let height = 1; height <= 50; height++) output.progress({ height, target: 99 });
  output.close();
  expect(stream.text.match(/.+/g)!.map((line) => JSON.parse(line).height)).toEqual([1, 50]);
});

test('a terminal gets hostile text as escapes, above a progress line that fits', () => {
  const terminal = recorder(11);
  const output = terminalOutput(terminal);
  output.progress({ height: 1, target: 99 });
  output.logger.info('Odd', { name: NASTY });
  expect(terminal.text.split('\r\x1b[K')).toEqual([
    '',
    'Block 1 of',
    'Odd (name: a\\u001b[2J\\u009b\\u000d\\u000a\\u202e\\u2028b)\nBlock 1 of',
  ]);
});

test.each([jsonOutput, terminalOutput])('%o hides credentials in URLs inside other text', (open) => {
  const stream = recorder();
  open(stream).logger.warn('Lost', { reason: 'at wss://me:secret@a.test/?key=secret, then postgres://me:secret@b/c.' });
  expect(stream.text).toContain('at wss://***@a.test?***, then postgres://***@b/c.');
});

test('the progress line does not say "up to date" while the node is down', () => {
  let shown;
  const output = terminalOutput({ write: (text) => (shown = text) });
  output.progress({ height: 98, target: 98 });
  output.logger.warn('The node failed; trying again');
  expect(shown).toMatch(/\nBlock 98 · waiting for the node$/);
  output.logger.info('The node is back');
  expect(shown).toMatch(/\nBlock 98 · up to date$/);
});

test.each([jsonOutput, terminalOutput])('%o shows only what its level asks for', (open) => {
  function shownAt(level) {
    const stream = recorder();
    const output = outputAtLevel(open(stream), level);
    output.logger.debug?.('Traced', { url: 'wss://me:secret@a.test' });
    output.logger.info('Told');
    output.demo();
    output.serving('http://127.0.0.1:1/graphql');
    output.progress({ height: 1, target: 777_777 });
    output.logger.warn('Warned');
    output.close();
    const marks = ['Traced', 'secret', 'Told', 'demo chain', '/graphql', '777', 'Warned'];
    return marks.filter((mark) => stream.text.replace(/"time":"[^"]*"/g, '').includes(mark));
  }
  const atInfo = ['Told', 'demo chain', '/graphql', '777', 'Warned'];
  expect(shownAt('debug')).toEqual(['Traced', ...atInfo]);
  expect(shownAt('info')).toEqual(atInfo);
  expect(shownAt(undefined)).toEqual(atInfo);
  expect(shownAt('warn')).toEqual(['Warned']);
});
