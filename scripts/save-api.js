// Rewrites the committed SDL from the built API, unless that would break a client.
import fs from 'node:fs';
import { buildApiSchema } from '../dist/src/api/schema/build.js';
import { loadModel } from '../dist/src/model/parse.js';
import { CONTRACT_FILE, breakingChanges, contractOf } from './api-contract.js';

const current = contractOf(buildApiSchema(loadModel()));
const broken = process.argv.includes('--breaking')
  ? []
  : breakingChanges(fs.readFileSync(CONTRACT_FILE, 'utf8'), current);
if (broken.length > 0) {
  console.error(
    [...broken, 'These changes break clients. To save them anyway: npm run api:save -- --breaking'].join('\n'),
  );
  process.exit(1);
}
fs.writeFileSync(CONTRACT_FILE, current);
console.log(`Wrote ${CONTRACT_FILE}`);
