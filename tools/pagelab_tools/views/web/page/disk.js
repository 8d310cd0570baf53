// The machine's disk, in the form that v86 takes. Only blocks that are not zeros are kept, and each
// boot starts from the image as it was built. See web/disk.py.

const BLOCK_SIZE = 4096, NUMBER_SIZE = 4;

export class Disk {
  /**
   * @param {ArrayBuffer} image each block after its number
   * @param {number} size in bytes
   */
  constructor(image, size) {
    const own = image.slice(0), numbers = new DataView(own);
    this.byteLength = size;
    /** @type {Map<number, Uint8Array>} */
    this.blocks = new Map();
    for (let at = 0; at < own.byteLength; at += NUMBER_SIZE + BLOCK_SIZE) {
      this.blocks.set(numbers.getUint32(at, true),
                      new Uint8Array(own, at + NUMBER_SIZE, BLOCK_SIZE));
    }
  }

  load() {
    this.onload({});
  }

  /** @type {(start: number, length: number) => Uint8Array} */
  get_from_cache(start, length) {
    const data = new Uint8Array(length);
    for (const { number, from, to, at } of pieces(start, length))
      data.set(this.blocks.get(number)?.subarray(from, to) ?? [], at);
    return data;
  }

  get(start, length, done) {
    done(this.get_from_cache(start, length));
  }

  get_and_cache(start, length, done) {
    this.get(start, length, done);
  }

  /** @type {(start: number, data: Uint8Array, done?: () => void) => void} */
  set(start, data, done) {
    for (const { number, from, to, at } of pieces(start, data.length)) {
      if (!this.blocks.has(number)) this.blocks.set(number, new Uint8Array(BLOCK_SIZE));
      this.blocks.get(number).set(data.subarray(at, at + to - from), from);
    }
    done?.();
  }
}

/** Cuts a transfer at the edges of blocks. `at` is a piece's place in the transfer. */
function* pieces(start, length) {
  for (let at = 0; at < length;) {
    const from = (start + at) % BLOCK_SIZE, to = Math.min(from + length - at, BLOCK_SIZE);
    yield { number: Math.floor((start + at) / BLOCK_SIZE), from, to, at };
    at += to - from;
  }
}
