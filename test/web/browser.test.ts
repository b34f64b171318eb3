// One file to the test runner, so that all these tests share one browser and one indexed demo chain.
import { describe, test } from 'vitest';
import { CHROMIUM } from './browser/chromium.js';
import { controls } from './browser/controls.js';
import { graphiql } from './browser/graphiql.js';
import { live } from './browser/live.js';
import { relay } from './browser/relay.js';
import { startSite } from './browser/site.js';
import { states } from './browser/states.js';
import { text } from './browser/text.js';
import { views } from './browser/views.js';

if (CHROMIUM) {
  const site = startSite();
  for (const suite of [views, controls, live, text, states, relay, graphiql]) describe(suite.name, () => suite(site));
} else {
  console.warn('The explorer and GraphiQL were not tested in a browser: there is no chromium on PATH.');
  test.skip('the explorer and GraphiQL work in Chromium');
}
