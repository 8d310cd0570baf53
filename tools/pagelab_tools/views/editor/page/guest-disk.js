// The machine's disk while the machine is off: how files get in and out. The page can read any file
// of the ext2 partition. It makes none, but writes over those that toolchain.py made large enough.

const SECTOR_SIZE = 512, BLOCK_SIZE = 4096, ROOT_INODE = 2, DIRECT_BLOCKS = 12;
const PARTITION_TABLE = 446, PARTITION_ENTRY_SIZE = 16, FIRST_SECTOR = 8;
const SWAP_LAST_PAGE = 1028;
// Offsets, as in the kernel's ext2_format.h.
const Superblock = { INODES_PER_GROUP: 1024 + 40, INODE_SIZE: 1024 + 88 };
const Group = { SIZE: 32, INODE_TABLE: 8 };
const Inode = { SIZE: 4, BLOCKS: 40 };
const Entry = { LENGTH: 4, NAME_LENGTH: 6, NAME: 8 };

export class TooLarge extends Error {}

export class GuestDisk {
  /** @param {import("web/disk.js").Disk} disk */
  constructor(disk) {
    this.disk = disk;
    this.start = this.partitionStart(0);
  }

  word(offset) {
    return new DataView(this.disk.get_from_cache(offset, 4).buffer).getUint32(0, true);
  }

  setWord(offset, value) {
    this.disk.set(offset, new Uint8Array(Uint32Array.of(value).buffer));
  }

  partitionStart(index) {
    return this.word(PARTITION_TABLE + index * PARTITION_ENTRY_SIZE + FIRST_SECTOR) * SECTOR_SIZE;
  }

  /** @param {number} size in bytes, at most that of the partition. 0 takes the partition away */
  setSwap(size) {
    if (size === 0)
      this.disk.set(PARTITION_TABLE + PARTITION_ENTRY_SIZE, new Uint8Array(PARTITION_ENTRY_SIZE));
    else
      this.setWord(this.partitionStart(1) + SWAP_LAST_PAGE, Math.floor(size / BLOCK_SIZE) - 1);
  }

  /** The offset on the disk of the block whose number is at `offset`. Block 0 is a hole. */
  follow(offset) {
    return this.word(offset) && this.start + this.word(offset) * BLOCK_SIZE;
  }

  inodeAt(number) {
    const perGroup = this.word(this.start + Superblock.INODES_PER_GROUP);
    const size = this.word(this.start + Superblock.INODE_SIZE) & 0xffff;
    const group = this.start + BLOCK_SIZE + Math.floor((number - 1) / perGroup) * Group.SIZE;
    return this.follow(group + Group.INODE_TABLE) + (number - 1) % perGroup * size;
  }

  /** Where each of a file's blocks is. One indirect block reaches 4 MiB, which is enough here. */
  blocksOf(inode) {
    const length = Math.ceil(this.word(inode + Inode.SIZE) / BLOCK_SIZE);
    if (length > DIRECT_BLOCKS + BLOCK_SIZE / 4) throw new TooLarge("a file has more than 4 MiB");
    const direct = inode + Inode.BLOCKS, indirect = this.follow(direct + 4 * DIRECT_BLOCKS);
    return Array.from({ length }, (_, n) => n < DIRECT_BLOCKS
      ? this.follow(direct + 4 * n) : indirect && this.follow(indirect + 4 * (n - DIRECT_BLOCKS)));
  }

  contentOf(inode) {
    const blocks = this.blocksOf(inode), content = new Uint8Array(blocks.length * BLOCK_SIZE);
    blocks.forEach((block, n) => {
      if (block) content.set(this.disk.get_from_cache(block, BLOCK_SIZE), n * BLOCK_SIZE);
    });
    return content.subarray(0, this.word(inode + Inode.SIZE));
  }

  child(folder, name) {
    const entries = this.contentOf(folder), view = new DataView(entries.buffer);
    for (let at = 0; at < entries.length; at += view.getUint16(at + Entry.LENGTH, true)) {
      const number = view.getUint32(at, true), start = at + Entry.NAME;
      const found = entries.subarray(start, start + entries[at + Entry.NAME_LENGTH]);
      if (number && new TextDecoder().decode(found) === name) return this.inodeAt(number);
    }
    return undefined;
  }

  /** @param {string} path absolute, and through no link */
  find(path) {
    return path.split("/").slice(1).reduce((folder, name) => folder && this.child(folder, name),
                                           this.inodeAt(ROOT_INODE));
  }

  /** @returns {Uint8Array | undefined} */
  read(path) {
    const inode = this.find(path);
    return inode && this.contentOf(inode);
  }

  /** @param {Record<string, string | Uint8Array>} files by path */
  write(files) {
    for (const [path, given] of Object.entries(files)) {
      const content = typeof given === "string" ? new TextEncoder().encode(given) : given;
      const inode = this.find(path), blocks = this.blocksOf(inode);
      const padded = new Uint8Array(blocks.length * BLOCK_SIZE);
      if (content.length > padded.length)
        throw new TooLarge(`the page has room for only ${padded.length >> 10} KiB in ${path}`);
      padded.set(content);
      blocks.forEach((block, n) =>
        this.disk.set(block, padded.subarray(n * BLOCK_SIZE, (n + 1) * BLOCK_SIZE)));
      this.setWord(inode + Inode.SIZE, content.length);
    }
  }
}
