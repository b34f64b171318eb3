import { startNode } from './chains.js';
import { indexOnce } from './index-run.js';
import { figure } from './report.js';

/** What the rows share: the database server, the nodes, and the runs made so far. */
export class Lab {
  #nodes = new Map();
  #runs = new Map();

  constructor(options, postgres, table) {
    Object.assign(this, { options, postgres, table });
  }

  async node(chain) {
    const key = JSON.stringify(chain);
    if (!this.#nodes.has(key)) this.#nodes.set(key, await startNode(chain));
    return this.#nodes.get(key);
  }

  /**
   * The runs of each entrant, `{ indexer, chain, latency, limit }`. They take turns, so a change in the machine's
   * load falls on all. A run that an earlier row made is not made again.
   */
  async race(...entrants) {
    const results = entrants.map(() => []);
    for (let round = 1; round <= this.options.runs; round++) {
      for (const [index, entrant] of entrants.entries()) {
        const key = JSON.stringify([round, entrant]);
        if (!this.#runs.has(key)) this.#runs.set(key, await this.index(entrant));
        results[index].push(this.#runs.get(key));
      }
    }
    return results;
  }

  async index({ indexer, chain, latency = 0, limit }) {
    const node = await this.node(chain);
    await node.delayReplies(latency);
    const run = await indexOnce(indexer, node, this.postgres, limit);
    const prefix = run.isPrefix
      ? ` (estimated: it was stopped after ${figure(run.height)} blocks, which is what the other figures cover)`
      : '';
    const cpu = `indexer ${figure(run.cpu)}, PostgreSQL ${figure(run.postgresCpu)}, node ${figure(run.nodeCpu)}`;
    console.log(
      `  ${indexer.name}, ${chain.name}, ${figure(node.lastBlock)} blocks: ${figure(run.seconds)} s${prefix};` +
        ` CPU s: ${cpu}; ${figure(run.megabytes)} MB; ${figure(run.callsPerBlock)} calls a block;` +
        ` ${figure(run.diskMegabytes)} MB on disk`,
    );
    return run;
  }

  close() {
    return Promise.all([...this.#nodes.values()].map((node) => node.close()));
  }
}
