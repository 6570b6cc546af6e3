export { CodecError } from '../core/index.js';
export { type RegisterOptions, registerH264Coders } from './register.js';
