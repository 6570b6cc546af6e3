export { h264Encoder, jpegEncoder, mpeg4Encoder, tracker, waveletEncoder } from './encoders.js';
export { avi, matroska, mp4, png, pnm, surveys, tiff, ts, y4m } from './files.js';
export { config, segments } from './recorder.js';
export { boxes, payload } from './regions.js';
export { fcw, jpeg, mjpeg, wavelet } from './stills.js';
export { avcc, h264, mpeg4, objects } from './video.js';
