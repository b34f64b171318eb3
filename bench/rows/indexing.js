import { chainOf, generated } from '../rig/chains.js';
import { databaseName } from '../rig/index-run.js';
import { plaza, subsquid } from '../rig/indexers.js';
import { atLeast, atMost, each, figure, median, ratios, spread, under } from '../rig/report.js';
import { subquery } from '../rig/subquery.js';

const LATENCY_MS = 50;
/** What "the same memory" allows for, since the heap's peak varies from run to run. */
const SAME_MEMORY = 1.15;

/** Adds the line for how many times as fast Plaza is as a peer. */
export async function versus(lab, work, peer, { limit, ...conditions }, target) {
  const [own, other] = await lab.race({ indexer: plaza, ...conditions }, { indexer: peer, ...conditions, limit });
  const prefixes = other.filter(({ isPrefix }) => isPrefix);
  const note = prefixes.length ? `, estimated after ${figure(median(each(prefixes, 'height')))} blocks` : '';
  lab.table.add({
    work,
    plaza: spread(each(own, 'seconds'), 's'),
    beside: `${peer.name} ${spread(each(other, 'seconds'), 's')}${note}`,
    judged: ratios(other, own, 'seconds'),
    target: atLeast(target),
  });
  return [own, other];
}

function addCost(lab, work, [own, other], key, unit, bound) {
  const [judged, beside] = [each(own, key), `Subsquid ${spread(each(other, key), unit)}`];
  lab.table.add({ work, plaza: spread(judged, unit), beside, judged, unit, target: under(bound) });
}

export async function dense(lab) {
  const chain = chainOf('dense', lab.options);
  const runs = await versus(lab, chain.name, subsquid, { chain }, 2);
  addCost(lab, `Peak memory, ${chain.name}`, runs, 'megabytes', 'MB', 400);
}

export async function sparse(lab) {
  const chain = chainOf('sparse', lab.options);
  const runs = await versus(lab, chain.name, subsquid, { chain }, 5);
  addCost(lab, `RPC calls a block, ${chain.name}`, runs, 'callsPerBlock', '', 1.05);
  addCost(lab, `Peak memory, ${chain.name}`, runs, 'megabytes', 'MB', 400);
}

export async function latency(lab) {
  const chain = chainOf('sparse', lab.options);
  const conditions = { chain, latency: LATENCY_MS, limit: lab.options.limit / 2 };
  await versus(lab, `${chain.name}, ${LATENCY_MS} ms a reply`, subsquid, conditions, 50);
}

export async function hosted(lab) {
  for (const kind of ['dense', 'sparse']) {
    const chain = chainOf(kind, lab.options);
    await versus(lab, `${chain.name}, the same mappings`, subquery, { chain, limit: lab.options.limit }, 25);
  }
}

export const tenTimes = (kind) => async (lab) => {
  const [short, long] = [1, 10].map((times) => generated(kind, times * lab.options.scale));
  const [once, tenfold] = await lab.race({ indexer: plaza, chain: short }, { indexer: plaza, chain: long });
  await lab.postgres.drop(databaseName(plaza, long));
  for (const [what, key, unit, most] of [
    ['Time', 'seconds', 's', 12],
    ['Peak memory', 'megabytes', 'MB', SAME_MEMORY],
  ]) {
    lab.table.add({
      work: `${what}, ${long.name} of ${figure(long.blocks)} blocks`,
      plaza: spread(each(tenfold, key), unit),
      beside: `${spread(each(once, key), unit)} for a tenth`,
      judged: ratios(tenfold, once, key),
      target: atMost(most),
    });
  }
};
