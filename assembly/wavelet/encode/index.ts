export { arenaStart } from '../../common/arena';
export { codeField, measureField, quantiseField, takeStrip } from './stages';
