/* Intel 8254 data sheet: "Control Word Format", "Counter Latch Command" and "Mode Definitions".
 * Counter 0 interrupts. Counter 2 measures the processor's speed, since a PC shows that counter's
 * output in port 0x61, and not every emulator has the read-back command that would show it too. */
#include "drivers/pit.h"
#include "drivers/rtc.h"
#include "kernel/cpu/cpu.h"
#include "kernel/cpu/port.h"
#include "kernel/cpu/trap.h"
#include "kernel/sched/clock.h"
#include "kernel/sched/task.h"

enum { PORT_COUNTERS = 0x40, PORT_CONTROL = 0x43, IRQ_TIMER = 0, PIT_HZ = 1193182 };
enum { INTERRUPTER = 0, STOPWATCH = 2, COUNTER_SHIFT = 6 };
enum { LATCH = 0x00, COUNT_ONCE = 0x30, COUNT_REPEATEDLY = 0x34 };
enum { PORT_SYSTEM = 0x61, STOPWATCH_RUNS = 0x01, STOPWATCH_EXPIRED = 0x20 };
enum { MEASURED_COUNTS = PIT_HZ / 250, READINGS = 8 };

/* The two counters at one moment, give or take `uncertainty` cycles. */
struct reading {
    uint64_t cycles, uncertainty;
    uint16_t count;
    bool expired;
};

static void start_counting(uint8_t counter, uint8_t mode, uint16_t count)
{
    port_write8(PORT_CONTROL, counter << COUNTER_SHIFT | mode);
    port_write8(PORT_COUNTERS + counter, count & 0xff);
    port_write8(PORT_COUNTERS + counter, count >> 8);
}

static struct reading read_once(void)
{
    struct reading reading = {.cycles = cpu_cycles()};
    port_write8(PORT_CONTROL, STOPWATCH << COUNTER_SHIFT | LATCH);
    reading.uncertainty = cpu_cycles() - reading.cycles;
    reading.count = port_read8(PORT_COUNTERS + STOPWATCH);
    reading.count |= port_read8(PORT_COUNTERS + STOPWATCH) << 8;
    reading.expired = port_read8(PORT_SYSTEM) & STOPWATCH_EXPIRED;
    return reading;
}

/* The host can pause an emulator at any instruction, so take the quickest of several. */
static struct reading read_precisely(void)
{
    struct reading best = read_once();
    for (unsigned i = 1; i < READINGS; i++) {
        struct reading reading = read_once();
        if (reading.uncertainty < best.uncertainty)
            best = reading;
    }
    return best;
}

/* Modulo 65536, since an emulator may read a counter that has only just been loaded as 0. */
static uint16_t counts_between(struct reading first, struct reading last)
{
    return first.count - last.count;
}

static uint64_t measure_cycles_per_second(void)
{
    port_write8(PORT_SYSTEM, STOPWATCH_RUNS); /* with the speaker, which it also drives, off */
    for (;;) {
        start_counting(STOPWATCH, COUNT_ONCE, UINT16_MAX);
        struct reading first = read_precisely(), last;
        do
            last = read_precisely();
        while (!last.expired && counts_between(first, last) < MEASURED_COUNTS);
        if (!last.expired) /* if it is, we were paused for so long that the count wrapped */
            return (last.cycles - first.cycles) * PIT_HZ / counts_between(first, last);
    }
}

static void set_interrupt(uint32_t delay_us, bool repeat)
{
    uint16_t count = (uint16_t)((uint64_t)delay_us * PIT_HZ / 1000000);
    if (repeat)
        start_counting(INTERRUPTER, COUNT_REPEATEDLY, count);
    else
        start_counting(INTERRUPTER, COUNT_ONCE, count + 2); /* never early */
}

void pit_start_clock(void)
{
    uint64_t cycles_per_second = measure_cycles_per_second();
    clock_init((struct clock_hardware){cycles_per_second, rtc_seconds_since_1970(), set_interrupt});
    trap_set_irq_handler(IRQ_TIMER, task_tick);
}
