/* All that the core asks of a chip. A port is one file that defines these, and calls
 * stepper_tick() from a timer, machine_watch_stop() when the stop input changes, and
 * machine_poll() in its main loop. The stop's interrupt must not pre-empt stepper_tick().
 * A set of axes is a bit mask, with X as bit 0. */
#ifndef BOARD_H
#define BOARD_H

#include <stdbool.h>
#include <stdint.h>

/* A build may define these: a qualifier that keeps constants out of RAM, and the cheapest
 * signed type of at least 24 bits. */
#ifndef ROM
#define ROM
#endif
#ifndef STEP_COUNT
#define STEP_COUNT int32_t
#endif

enum { AXES = 3 };

/* Hold interrupts off. Never nested, and brief, since a step may be waiting. */
void board_lock(void);
void board_unlock(void);

/* Counts up and wraps. */
uint8_t board_milliseconds(void);

/* Neither waits. They say whether a byte was passed. */
bool board_receive(char *byte);
bool board_send(char byte);

/* The step timer counts at most 16 million a second, so that 4 ms fits in an interval.
 * A new interval governs the period that is already running. */
uint32_t board_timer_hz(void);
void board_set_interval(uint16_t counts);

/* Returns the timer's count, for board_lower_steps() to make the pulse at least 2 us long. */
uint16_t board_raise_steps(uint8_t axes);
void board_lower_steps(uint16_t raised_at);
void board_set_directions(uint8_t downward_axes);
void board_enable_drivers(bool enabled);
void board_set_coils(uint8_t axis, uint8_t coils);

/* Inputs are pulled up, so an open contact reads as 1. */
uint8_t board_open_switches(void);
bool board_stop_is_open(void);

/* Until its first call the lamp's pin floats, which is dark for either polarity. */
void board_set_lamp(bool high);
void board_shift_bank(bool high);
void board_latch_bank(void);
void board_enable_bank(bool enabled);
void board_set_shutter(bool closed);

/* Memory that outlasts a power cut. Writing may wait for a few milliseconds. */
enum { KEPT_BYTES = 8 };
uint8_t board_read_kept(uint8_t index);
void board_write_kept(uint8_t index, uint8_t byte);

#endif
