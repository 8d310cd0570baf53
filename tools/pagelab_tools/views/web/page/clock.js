// The emulator's only source of time, in milliseconds. It stands still while the machine is paused,
// so the kernel sees no jump. Browsers coarsen their own clock, and v86 guesses the cycle counter
// between equal readings, which would spoil the kernel's calibration; so no two readings are equal.

const LEAST_STEP = 2e-5;

let lost = 0, latest = 0;
/** @type {number | null} */
let stoppedAt = null;

export const clock = {
  /** @returns {number} */
  now() {
    latest = Math.max((stoppedAt ?? performance.now()) - lost, latest + LEAST_STEP);
    return latest;
  },

  stop() {
    stoppedAt ??= performance.now();
  },

  start() {
    if (stoppedAt !== null) lost += performance.now() - stoppedAt;
    stoppedAt = null;
  },
};
