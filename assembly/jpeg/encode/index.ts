export { configure } from './encoder';
export { buildLookups } from './lookups';
export { quantiseStrip, thinStrip } from './quantise-strip';
export { findRange } from './rows';
export { countStrip, restoreScan, saveScan, startScan, writeStrip } from './scan';
export * from './setup';
export { transformStrip } from './transform-strip';
