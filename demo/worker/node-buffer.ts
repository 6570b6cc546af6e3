// The PNG reader needs Node's Buffer. The browser build of pngjs brings one, but does not export it.
import { PNG } from 'pngjs';

export const Buffer = new PNG({ width: 1, height: 1 }).data.constructor;
