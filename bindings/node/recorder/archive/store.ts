// The files of an archive: every write goes through here, so the quota is never passed, even for a moment.
import * as fs from 'node:fs';
import { dirname, join } from 'node:path';
import { CodecError } from '../../../core/errors.js';
import { errorCode, ioError } from '../../io-error.js';
import { lockFolder } from './lock.js';
import { type ItemName, listCameras, listItems, pathOf } from './names.js';
import { isOwnFile, readSegment } from './segment-file.js';
import { markArchive } from './version.js';

export interface StoreSettings {
  folder: string;
  /** In bytes. Without one, nothing is ever deleted. */
  quota: number | undefined;
  key: Uint8Array | undefined;
}

export interface Item extends ItemName {
  bytes: number;
  isGone?: boolean;
}

export interface StoreListener {
  onDelete(item: Item): void;
  onWarning(message: string): void;
}

const DISK_FULL = ['ENOSPC', 'EDQUOT'];
/** Where deleting frees nothing, as under a snapshot or beside a runaway program, it must not go on. */
const MOST_FUTILE_DELETIONS = 3;

/** Leaves the file as it was if the write fails. */
function writeWhole(path: string, position: number, bytes: Uint8Array): void {
  if (position === 0) fs.mkdirSync(dirname(path), { recursive: true });
  const descriptor = fs.openSync(path, position === 0 ? 'wx' : 'r+');
  try {
    for (let done = 0; done < bytes.length;) {
      done += fs.writeSync(descriptor, bytes, done, bytes.length - done, position + done);
    }
  } catch (error) {
    if (position === 0) fs.unlinkSync(path);
    else fs.ftruncateSync(descriptor, position);
    throw error;
  } finally {
    fs.closeSync(descriptor);
  }
}

export class Store {
  bytes = 0;
  /** The oldest first. */
  private items: Item[] = [];
  private futileDeletions = 0;
  private readonly ends = new Map<string, number>();

  private constructor(
    readonly settings: StoreSettings,
    private readonly listener: StoreListener,
    readonly close: () => void,
  ) {}

  /** Takes stock of what earlier runs left, and mends what a crash left half written. */
  static async open(settings: StoreSettings, cameras: string[], listener: StoreListener): Promise<Store> {
    const { folder } = settings;
    let store: Store | undefined;
    try {
      fs.mkdirSync(folder, { recursive: true });
      fs.accessSync(folder, fs.constants.W_OK);
      store = new Store(settings, listener, await lockFolder(folder));
      markArchive(folder);
      for (const path of cameras.map((camera) => join(folder, camera))) {
        if (fs.lstatSync(path, { throwIfNoEntry: false })?.isDirectory() !== false) continue;
        throw new CodecError('io', `${path} is a file or a link; a camera needs a real folder`);
      }
      store.takeStock();
      return store;
    } catch (error) {
      store?.close();
      throw ioError(`record to ${folder}`, error);
    }
  }

  pathOf(name: ItemName): string {
    return pathOf(this.settings.folder, name);
  }

  /** When the camera's footage from earlier runs ends. */
  endOf(camera: string): number {
    return this.ends.get(camera) ?? 0;
  }

  /** An item that is not on the disk until something is appended. A name that is taken moves on a millisecond. */
  newItem(name: ItemName): Item {
    const item = { ...name, bytes: 0 };
    while (fs.existsSync(this.pathOf(item))) item.time += 1000;
    return item;
  }

  /** Writes all of `bytes` or none. */
  append(item: Item, bytes: Uint8Array): void {
    const { quota = Infinity, folder } = this.settings;
    const path = this.pathOf(item);
    if (bytes.length > quota) throw new CodecError('limit-exceeded', 'one GOP is larger than the whole quota');
    this.shrinkTo(quota - bytes.length);
    for (;;) {
      try {
        if (item.isGone) throw new CodecError('io', `the quota has taken ${path}`);
        writeWhole(path, item.bytes, bytes);
        break;
      } catch (error) {
        const canMakeRoom = DISK_FULL.includes(errorCode(error) ?? '') && quota < Infinity && this.items.length > 0;
        if (!canMakeRoom || this.futileDeletions++ >= MOST_FUTILE_DELETIONS) throw ioError(`write to ${folder}`, error);
        this.listener.onWarning('the disk is full before the quota is; the oldest segments make room');
        this.shrinkTo(this.bytes - bytes.length);
      }
    }
    if (item.kind !== 'alarm') this.futileDeletions = 0;
    if (item.bytes === 0) this.items.push(item);
    item.bytes += bytes.length;
    this.bytes += bytes.length;
  }

  /** Waits until what was appended would outlast a power cut. */
  async sync(item: Item): Promise<void> {
    try {
      const file = await fs.promises.open(this.pathOf(item), 'r+');
      await file.datasync().finally(() => file.close());
    } catch (error) {
      if (errorCode(error) !== 'ENOENT') this.listener.onWarning(ioError('flush the disk', error).message);
    }
  }

  private shrinkTo(bytes: number): void {
    for (let item; this.bytes > bytes && (item = this.items.shift());) {
      this.bytes -= item.bytes;
      item.isGone = true;
      const path = this.pathOf(item);
      if (!isOwnFile(path, item)) continue;
      try {
        fs.unlinkSync(path);
        this.listener.onDelete(item);
        fs.rmdirSync(dirname(path));
      } catch (error) {
        const isFolderInUse = (error as NodeJS.ErrnoException).syscall === 'rmdir';
        if (!isFolderInUse) this.listener.onWarning(ioError(`delete ${path}`, error).message);
      }
    }
  }

  /** Cameras that have left the configuration count too. */
  private takeStock(): void {
    for (const camera of listCameras(this.settings.folder)) {
      const names = listItems(this.settings.folder, camera);
      const newest = names.findLast(({ kind }) => kind !== 'alarm');
      if (newest) this.ends.set(camera, this.mend(newest));
      for (const name of names) {
        const bytes = fs.lstatSync(this.pathOf(name), { throwIfNoEntry: false })?.size;
        if (bytes) this.items.push({ ...name, bytes });
        this.bytes += bytes ?? 0;
      }
    }
    this.items.sort((first, second) => first.time - second.time);
  }

  /** Cuts an unfinished write from the end of a segment, and returns when the segment ends. */
  private mend(name: ItemName): number {
    const path = this.pathOf(name);
    try {
      if (fs.lstatSync(path).size === 0) fs.unlinkSync(path);
      if (!isOwnFile(path, name)) return name.time;
      const { gops, flaw, soundBytes } = readSegment(path, name, this.settings.key);
      const last = gops.at(-1);
      if (flaw === 'torn' && last) fs.truncateSync(path, soundBytes);
      else if (flaw === 'torn') fs.unlinkSync(path);
      return name.time + (last ? Math.ceil(last.time + last.duration) : 0);
    } catch {
      // One under an earlier key, for instance. It is left as it is.
      return name.time;
    }
  }
}
