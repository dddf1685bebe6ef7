/* A queue of straight moves, cut into runs of steps whose speed keeps to a trapezoid.
 * The speed is always low enough to stop by the queue's end, so a late host loses no steps. */
#ifndef RAMP_H
#define RAMP_H

#include "stepper.h"

enum { QUEUE_LENGTH = 16 };

/* Of the lead axis. */
typedef struct {
    float cruise_hz, exit_hz, acceleration_hz_s;
} Speeds;

bool ramp_has_room(void);
void ramp_add(const Line *line, Speeds speeds);

/* Keeps the stepper supplied. */
void ramp_poll(void);

/* Whether the stepper ran out of steps at speed, because the chip could not keep up. */
bool ramp_has_starved(void);

/* The line that is being stepped, or NULL once all are done. */
const Line *ramp_present_line(void);

/* Slow down along the queued lines. Once it has stopped, call ramp_discard(). */
void ramp_brake(void);
bool ramp_is_braking(void);
bool ramp_has_stopped(void);
void ramp_discard(void);

#endif
