import { RETAINED_BYTES } from "../../../hal/hal.js";
import { NO_WAKE } from "./power-cases.js";
import { type Cases, same, SECOND, throws } from "./rig.js";

export const STORAGE_CASES: Cases = {
  async "retained memory outlasts deep sleep and a restart, but not a loss of power"(rig) {
    const read = () => rig.call(({ storage }) => [...storage.readRetained(RETAINED_BYTES - 8, 8)]);
    const written = [8, 7, 6, 5, 4, 3, 2, 1];
    await rig.call(({ storage, power }) => {
      storage.writeRetained(Uint8Array.from({ length: RETAINED_BYTES }, (_, index) => RETAINED_BYTES - index));
      power.deepSleep({ ...NO_WAKE, timerMicros: SECOND });
    });
    await rig.run(3 * SECOND);
    same(await read(), written);
    await rig.call(({ power }) => power.restart());
    await rig.run(SECOND);
    same([rig.boots, await read()], [3, written]);
    await rig.cutPower();
    same(String(await read()) === String(written), false);
  },

  async "retained memory is read as a copy, written from its start, and has an end"(rig) {
    await rig.call(({ storage }) => {
      storage.writeRetained(Uint8Array.of(1, 2, 3, 4));
      storage.writeRetained(Uint8Array.of(0, 9, 8, 0).subarray(1, 3));
      storage.writeRetained(new Uint8Array(0));
      storage.readRetained(0, 4).fill(0);
      same([...storage.readRetained(0, 4)], [9, 8, 3, 4]);
      same(storage.readRetained(RETAINED_BYTES, 0).length, 0);
      throws(() => storage.writeRetained(new Uint8Array(RETAINED_BYTES + 1)), /4096/);
      for (const [offset, byteLength] of [
        [-1, 1],
        [1, -1],
        [RETAINED_BYTES, 1],
        [2 ** 32, 1],
        [NaN, 1],
      ]) {
        throws(() => storage.readRetained(offset, byteLength), /4096/);
      }
    });
  },

  async "flash outlasts a loss of power, and refuses a long key"(rig) {
    await rig.call(({ storage }) => {
      same(storage.readFlash("fifteen-letters") ?? "missing", "missing");
      storage.writeFlash("fifteen-letters", Uint8Array.of(0, 1, 2, 3).subarray(1));
      throws(() => storage.writeFlash("sixteen--letters", Uint8Array.of(1)));
    });
    await rig.cutPower();
    same(await rig.call(({ storage }) => [...storage.readFlash("fifteen-letters")!]), [1, 2, 3]);
  },

  async "the CRC is zlib's, and text is UTF-8"(rig) {
    await rig.call(({ storage }) => {
      same(storage.crc32(storage.encodeText("..123456789").subarray(2)), 0xcbf43926);
      same(storage.crc32(new Uint8Array(0)), 0);
      const bytes = [0x61, 0xc2, 0xb5, 0xe2, 0x82, 0xac, 0xf0, 0x9f, 0x90, 0xad];
      same([...storage.encodeText("aµ€🐭")], bytes);
      same(storage.decodeText(Uint8Array.from([0xff, ...bytes, 0xff]).subarray(1, -1)), "aµ€🐭");
      same([storage.encodeText("").length, storage.decodeText(new Uint8Array(0))], [0, ""]);
    });
  },
};
