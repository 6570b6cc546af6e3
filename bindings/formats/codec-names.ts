// From the codes that containers give their codecs to the values of `Track.codec`.
import { describeValue } from '../core/errors.js';

/** By the four characters of AVI and MP4 in capitals, or by Matroska's identifier. */
const CODECS: [RegExp, string][] = [
  [/^([HX]264|AVC[13]|DAVC|VSSH|V_MPEG4\/ISO\/AVC)$/, 'h264'],
  [/^(XVI[DX]|DIVX|DX50|[FRSUL]MP4|MP4[SV]|M4S2|3IV2|SEDG|WV1F|BLZ0|HDX4|DXGM|GEOX|FVFW|FFDS|M4CC)$/, 'mpeg4'],
  [/^V_MPEG4\/ISO\/(SP|ASP|AP)$/, 'mpeg4'],
  [/^(MJP[GA]|JPEG|JPGL|AVI1|AVRN|DMB1|IJPG|QIVG|V_MJPEG)$/, 'jpeg'],
  [/^(HEV[C1]|[HX]265|HVC1|DVH[1E]|V_MPEGH\/ISO\/HEVC)$/, 'H.265 (HEVC)'],
  [/^(AV01|V_AV1)$/, 'AV1'],
  [/^(VP80|VP08|V_VP8)$/, 'VP8'],
  [/^(VP90|VP09|V_VP9)$/, 'VP9'],
  [/^(DIV[1-6]|MP4[1-3]|MPG4|AP41|V_MPEG4\/MS\/V3)$/, "Microsoft's MPEG-4 or DivX 3"],
  [/^[HIMSU]26[13]$/, 'H.261 or H.263'],
  [/^(MPG[12]|MPEG|PIM[12]|M[12]V[1 ]|MP2V|HDV.|XD[5V].|V_MPEG[12])$/, 'MPEG-1 or MPEG-2'],
  [/^(DVSD|DVHD|DV25|DV5.|DVC.)$/, 'DV'],
  [/^(AP(C[HNSO]|4[HX])|V_PRORES)$/, 'ProRes'],
  [/^(V_)?FFV1$/, 'FFV1'],
  [/^ENCV$/, 'encrypted video'],
  [/^(\W\W\W\W|I420|IYUV|YV12|NV12|YUY2|UYVY|Y800|Y8 {2}|Y16 |GREY|RAW |2VUY|V_UNCOMPRESSED)$/, 'uncompressed video'],
];

export function codecOf(code: string): string {
  return CODECS.find(([pattern]) => pattern.test(code.toUpperCase()))?.[1] ?? `the codec ${describeValue(code)}`;
}
