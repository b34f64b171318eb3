import { expect } from 'vitest';
import { connectNode } from '../../src/chain/node.js';
import { verifyIndex } from '../../src/verify/verify.js';

/** Verifies a database against an endpoint. Takes the options of verifyIndex, `chainTypes`, and `beforeReads` to await. */
export async function verify(endpoint, databaseUrl, { chainTypes, beforeReads, ...options } = {}) {
  const { signal } = new AbortController();
  const logger = { info() {}, warn() {} };
  const node = await connectNode({ endpoints: [endpoint], logger, signal, chainTypes });
  const callAt = node.callAt.bind(node);
  if (beforeReads) node.callAt = (...call) => beforeReads().then(() => callAt(...call));
  try {
    return await verifyIndex({ node, databaseUrl, logger, signal, ...options });
  } finally {
    node.close();
  }
}

/** Expects full agreement, with rows on chain of each of these entities. */
export function expectAgreement(report, entities) {
  expect(report.differences).toEqual([]);
  expect(report.unchecked).toEqual([]);
  expect(report.entities.filter((row) => row.differences > 0 || row.onChain !== row.inIndex)).toEqual([]);
  const proven = report.entities.filter(({ onChain }) => onChain > 0).map(({ entity }) => entity);
  expect(proven).toEqual(expect.arrayContaining(entities));
}

/** The fields that differ, as Entity.field. A row that one side lacks is Entity.extra or Entity.missing. */
export async function differingFields(endpoint, databaseUrl) {
  const { differences } = await verify(endpoint, databaseUrl, { maxDifferences: Infinity });
  const names = differences.map(({ entity, field, chain }) => `${entity}.${field ?? (chain ? 'missing' : 'extra')}`);
  return [...new Set(names)].sort();
}
