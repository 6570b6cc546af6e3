import type { JpegHeader } from './header.js';

export interface ComponentGeometry {
  /** Blocks an MCU. */
  across: number;
  down: number;
  /** In samples. */
  width: number;
  height: number;
}

/** The sizes that follow from a frame header (T.81, A.1.1). */
export interface Geometry {
  components: ComponentGeometry[];
  maxAcross: number;
  maxDown: number;
  mcuRows: number;
}

export function geometryOf({ width, height, components }: JpegHeader): Geometry {
  // A lone component's sampling factors mean nothing.
  const factors = components.length === 1 ? [{ horizontal: 1, vertical: 1 }] : components;
  const maxAcross = Math.max(...factors.map(({ horizontal }) => horizontal));
  const maxDown = Math.max(...factors.map(({ vertical }) => vertical));
  return {
    components: factors.map(({ horizontal, vertical }) => ({
      across: horizontal,
      down: vertical,
      width: Math.ceil((width * horizontal) / maxAcross),
      height: Math.ceil((height * vertical) / maxDown),
    })),
    maxAcross,
    maxDown,
    mcuRows: Math.ceil(height / (8 * maxDown)),
  };
}
