// The JPEG decoder. The bindings read the marker segments and check every value before it gets here.
export { gatherStrip } from './orient';
export { copyPlaneRows, packRows, reconstructRow } from './output';
export { addComponent, beginPicture, clearPicture, layOut, loadQuantisation, setCounts } from './picture';
export { addScanComponent, beginScan, decodeScanRow, endScan, loadHuffmanTable, scanEnd, setProgression } from './scan';
export { tableInput } from './state';
