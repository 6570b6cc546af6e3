export { arenaStart } from '../../common/arena';
export { decodeField, measureField } from './stages';
