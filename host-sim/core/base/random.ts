/** Seeded noise. It uses only 32-bit integer arithmetic, so that every engine gives the same sequence. */
export class Random {
  private state: number;

  constructor(seed: number) {
    this.state = seed | 0;
  }

  /** From 0 up to, but not including, `limit`. */
  below(limit: number): number {
    // A Weyl sequence through MurmurHash3's finalizer.
    let bits = (this.state = (this.state + 0x9e3779b9) | 0);
    bits = Math.imul(bits ^ (bits >>> 16), 0x85ebca6b);
    bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
    return Math.floor((((bits ^ (bits >>> 16)) >>> 0) / 0x1_0000_0000) * limit);
  }
}
