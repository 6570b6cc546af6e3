export { arenaStart } from '../../common/arena';
export { codeAhead, codeField, measureField, quantiseField, takeStrip } from './stages';
