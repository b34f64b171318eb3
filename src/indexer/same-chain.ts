export * from '../chain/same-chain.js';
