// Sources that only the page can open: the camera, and video that only the browser decodes.
import type { SourceInfo } from '../protocol.js';

const USUAL_FRAME_RATE = 30;

export interface Feed {
  info: SourceInfo;
  grab(): Promise<ImageBitmap>;
  setPaused(paused: boolean): void;
  close(): void;
}

async function play(video: HTMLVideoElement, frameRate: number, release: () => void): Promise<Feed> {
  const close = (): void => {
    video.pause();
    release();
  };
  try {
    await Object.assign(video, { muted: true, loop: true, playsInline: true }).play();
    if (video.videoWidth === 0) throw new Error('it has no pictures');
  } catch (error) {
    close();
    throw error;
  }
  const { videoWidth: width, videoHeight: height } = video;
  return {
    info: { width, height, aspect: width / height, frameRate, bitDepth: 8 },
    grab: () => createImageBitmap(video, { resizeWidth: width, resizeHeight: height }),
    setPaused: (paused) => (paused ? video.pause() : void video.play().catch(() => undefined)),
    close,
  };
}

export async function openCamera(): Promise<Feed> {
  const stream = await navigator.mediaDevices.getUserMedia({ video: { width: 640, height: 360 } });
  const [track] = stream.getVideoTracks();
  const video = Object.assign(document.createElement('video'), { srcObject: stream });
  return play(video, track.getSettings().frameRate || USUAL_FRAME_RATE, () => track.stop());
}

export function openVideo(file: File): Promise<Feed> {
  const video = Object.assign(document.createElement('video'), { src: URL.createObjectURL(file) });
  return play(video, USUAL_FRAME_RATE, () => URL.revokeObjectURL(video.src));
}
