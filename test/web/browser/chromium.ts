import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';

export const CHROMIUM = (process.env.PATH ?? '')
  .split(delimiter)
  .flatMap((folder) => ['chromium', 'chromium-browser'].map((name) => join(folder, name)))
  .find((path) => existsSync(path));

export const WIDE = { width: 1100, height: 600 };
export const PHONE = { width: 360, height: 640 };

/** A browser context, and a list of what went wrong in its pages. */
export async function launch() {
  const { chromium } = await import('playwright-core');
  const browser = await chromium.launch({ executablePath: CHROMIUM, args: ['--disable-gpu', '--disable-quic'] });
  const context = await browser.newContext({ viewport: WIDE, reducedMotion: 'reduce', colorScheme: 'light' });
  context.setDefaultTimeout(60_000);
  const problems: string[] = [];
  // A breach of the content security policy is an error in the console.
  context.on('console', (message) => message.type() === 'error' && problems.push(message.text()));
  context.on('weberror', (failure) => problems.push(failure.error().message));
  context.on('dialog', (dialog) => problems.push(`A script opened a dialog: ${dialog.message()}`));
  context.on('request', (request) => new URL(request.url()).hostname !== '127.0.0.1' && problems.push(request.url()));
  return { browser, context, problems };
}
