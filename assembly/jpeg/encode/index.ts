export { boundStrip, protectStrip } from './bounds';
export { configure } from './encoder';
export { buildLookups } from './lookups';
export { quantiseStrip, thinStrip } from './quantise-strip';
export { findRange } from './rows';
export { countStrip, flattenStrip, restoreScan, saveScan, startScan, writeStrip } from './scan';
export * from './setup';
export { findTargets } from './targets';
export { transformStrip } from './transform-strip';
