// One boot of the emulated PC. This is the only module that knows v86.
//
// v86 has no breakpoints, so they are made as a debugger makes them: the first instruction of a
// function is replaced, here by `hlt`. The kernel runs with interrupts off, so that stops it dead.
// The instruction is always `push %ebp`, which the page then carries out in its place.
import config from "data/machine.js";
import { unpacked } from "pictures/unpack.js";
import { V86 } from "v86";
import { clock } from "web/clock.js";
import { Disk } from "web/disk.js";
import { translate } from "web/page-tables.js";

const HLT = 0xf4, PUSH_EBP = 0x55;
const EAX = 0, ESP = 4, EBP = 5, INTERRUPTS_ON = 1 << 9;
const VGA_MEMORY = 1 << 21;

/**
 * @typedef {{emulator: WebAssembly.Module, bios: ArrayBuffer, vgaBios: ArrayBuffer,
 *            disk: ArrayBuffer, memory?: number, prepare?: (disk: Disk) => void}} Parts
 * `prepare` may change the disk before the boot, and keep it to read afterwards.
 *
 * @typedef {object} Listener
 * @property {(byte: number) => void} onOutput from the serial port
 * @property {(error?: Error) => void} onHalt it has stopped for good
 */

/** @returns {Promise<Parts>} */
export async function unpackParts() {
  const [emulator, bios, vgaBios, disk] = await Promise.all([
    unpacked("packed-emulator").then(WebAssembly.compile), unpacked("packed-bios"),
    unpacked("packed-vga-bios"), unpacked("packed-disk")]);
  return { emulator, bios, vgaBios, disk };
}

export class Machine {
  /**
   * @param {Parts} parts
   * @param {string} script for GRUB
   * @param {Listener} listener
   */
  constructor(parts, script, listener) {
    this.listener = listener;
    /** @type {Map<number, Set<() => void>>} by virtual address */
    this.breakpoints = new Map();
    /** @type {Map<number, {caller: number, action: () => void}>} by the stack pointer after it */
    this.returns = new Map();
    this.paused = this.halted = this.atBreakpoint = false;
    this.slices = 0; // of time, that the processor has been given
    const disk = new Disk(parts.disk, config.diskSize);
    disk.set(config.scriptOffset, new TextEncoder().encode(script));
    parts.prepare?.(disk);
    clock.start();
    this.emulator = new V86({
      wasm_fn: async (imports) => (await WebAssembly.instantiate(parts.emulator, imports)).exports,
      bios: { buffer: parts.bios }, vga_bios: { buffer: parts.vgaBios }, hda: disk,
      memory_size: parts.memory ?? config.memory, vga_memory_size: VGA_MEMORY,
      net_device: { type: "none" },
      fastboot: true, disable_keyboard: true, disable_mouse: true, disable_speaker: true,
    });
    this.emulator.add_listener("serial0-output-byte", listener.onOutput);
    /** @type {Promise<void>} */
    this.started = new Promise((resolve) => this.emulator.add_listener("emulator-loaded", resolve))
      .then(() => this.takeControl());
  }

  takeControl() {
    this.cpu = this.emulator.v86.cpu;
    const runSlice = this.cpu.main_loop;
    this.cpu.main_loop = () => {
      try {
        return this.run(runSlice);
      } catch (error) {
        this.halt(error);
        return 0;
      }
    };
    if (!this.paused) this.emulator.run();
  }

  // Returns the milliseconds for which the processor has nothing to do.
  run(runSlice) {
    this.slices++;
    if (this.atBreakpoint) this.leaveBreakpoint();
    const idle = runSlice(), { cpu } = this;
    if (!cpu.in_hlt[0]) return idle;
    if (cpu.flags[0] & INTERRUPTS_ON) return Math.max(idle, 1); // v86 spins through a shorter wait
    if (this.finishReturn()) return 0;
    const actions = this.breakpoints.get(this.instructionPointer - 1);
    this.atBreakpoint = actions !== undefined;
    if (actions) for (const action of [...actions]) action();
    else this.halt();
    return 0;
  }

  leaveBreakpoint() {
    const { cpu } = this;
    cpu.reg32[ESP] -= 4;
    cpu.write32(this.physical(cpu.reg32[ESP]), cpu.reg32[EBP]);
    cpu.in_hlt[0] = 0;
    this.atBreakpoint = false;
  }

  /**
   * Calls `action` whenever the function at `address` is entered.
   * @param {number} address
   * @param {() => void} action
   * @returns {() => void} which removes the breakpoint
   */
  breakAt(address, action) {
    const place = this.physical(address);
    if (!this.breakpoints.has(address)) {
      if (this.cpu.mem8[place] !== PUSH_EBP) throw new Error("a function has an unusual start");
      this.breakpoints.set(address, new Set());
      this.cpu.write_blob([HLT], place);
    }
    const actions = this.breakpoints.get(address).add(action);
    return () => {
      if (!actions.delete(action) || actions.size > 0) return;
      this.breakpoints.delete(address);
      this.cpu.write_blob([PUSH_EBP], place);
    };
  }

  /**
   * At a breakpoint: calls `action` when this one call returns. It returns to its own `hlt`, by a
   * change to the address on its stack, so the breakpoint must stay until then.
   * @param {() => void} action
   * @returns {() => void} which lets the call return as usual
   */
  breakOnReturn(action) {
    const { cpu, stackPointer } = this, place = this.physical(stackPointer);
    const caller = cpu.read32s(place), after = stackPointer + 4;
    cpu.write32(place, this.instructionPointer - 1);
    const pending = { caller, action };
    this.returns.set(after, pending);
    return () => {
      if (this.returns.get(after) !== pending) return;
      this.returns.delete(after);
      cpu.write32(place, caller);
    };
  }

  finishReturn() {
    const pending = this.returns.get(this.stackPointer);
    if (!pending) return false;
    this.returns.delete(this.stackPointer);
    this.cpu.instruction_pointer[0] = pending.caller;
    this.cpu.in_hlt[0] = 0;
    pending.action();
    return true;
  }

  get stackPointer() {
    return this.cpu.reg32[ESP] >>> 0;
  }

  get framePointer() {
    return this.cpu.reg32[EBP] >>> 0;
  }

  get instructionPointer() {
    return this.cpu.instruction_pointer[0] >>> 0;
  }

  /** Of the function that has just returned. */
  get result() {
    return this.cpu.reg32[EAX] >>> 0;
  }

  get cr3() {
    return this.cpu.cr[3] >>> 0;
  }

  /** @returns {DataView} of all RAM. It lasts until the processor next runs */
  get memory() {
    const { buffer, byteOffset, length } = this.cpu.mem8;
    return new DataView(buffer, byteOffset, length);
  }

  /** @param {number} address of the kernel's */
  physical(address) {
    return translate(this.memory, this.cr3, address >>> 0);
  }

  /** @param {string} text */
  type(text) {
    this.emulator.serial_send_bytes(0, new TextEncoder().encode(text));
  }

  pause() {
    this.paused = true;
    clock.stop();
    if (this.cpu) this.emulator.stop();
  }

  resume() {
    if (this.halted) return;
    this.paused = false;
    clock.start();
    if (this.cpu) this.emulator.run();
  }

  halt(error) {
    this.halted = true;
    this.pause();
    this.listener.onHalt(error);
  }

  async destroy() {
    this.halted = this.paused = true;
    await this.started;
    await this.emulator.destroy();
  }
}
