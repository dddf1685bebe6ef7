#include "rig.h"

#include <inttypes.h>
#include <string.h>

enum { STEP = 2, DIRECTION = 5, ENABLE = 8, SWITCH = 9, LAMP = 12 };
enum { STOP = 14, LATCH, BANK_OFF, SHUTTER, DATA, CLOCK };
enum { AXES = 3, MOST_LAMPS = 128 };

/* In steps. The load trails the motor by up to the backlash, and end stops stall the motor. */
typedef struct {
    long motor, load, backlash, lowest, highest, trip;
    int side, normally_closed, reversed;
    int half_steps_per_step; /* 0 on a step driver */
    int phase;
    bool has_phase;
    int forced; /* the switch: 1 held pressed, -1 held released */
} Axis;

static Axis axes[AXES];
static int axis_count, bank_size, active_low, stop_pressed, stop_wired = 1;
static bool shifted[MOST_LAMPS], latched[MOST_LAMPS];
static char lit[MOST_LAMPS + 1];
static Pins now;
static FILE *trace;

static bool is_high(Pins pins, int pin) { return (pins.high & pins.driven) >> pin & 1; }

static bool is_low(Pins pins, int pin) { return (~pins.high & pins.driven) >> pin & 1; }

static void note(uint64_t cycle, const char *event, long value) {
    if (trace) fprintf(trace, "%" PRIu64 " %s %ld\n", cycle, event, value);
}

static void turn(Axis *axis, int steps) {
    axis->motor += axis->reversed ? -steps : steps;
    if (axis->motor > axis->highest) axis->motor = axis->highest;
    if (axis->motor < axis->lowest) axis->motor = axis->lowest;
    if (axis->load < axis->motor) axis->load = axis->motor;
    if (axis->load > axis->motor + axis->backlash) axis->load = axis->motor + axis->backlash;
}

static void watch_step_driver(int index, Pins before, uint64_t cycle) {
    bool high = is_high(now, STEP + index);
    if (is_high(now, DIRECTION + index) != is_high(before, DIRECTION + index)) {
        note(cycle, "direction", index);
    }
    if (high != is_high(before, STEP + index)) {
        note(cycle, high ? "rise" : "fall", index);
        if (high && is_low(now, ENABLE)) {
            turn(&axes[index], is_high(now, DIRECTION + index) ? -1 : 1);
        }
    }
}

static int coils_of(int index) {
    static const int pins[AXES][4] = {{2, 3, 4, 5}, {6, 7, 8, 13}, {15, 16, 18, 19}};
    int coils = 0;
    for (int coil = 0; coil < 4; coil++) coils |= is_high(now, pins[index][coil]) << coil;
    return coils;
}

/* The rotor swings to the field, by the shorter way round. */
static void watch_coils(int index, uint64_t cycle) {
    static const int phases[16] = {-1, 0, 2, 1, 4, -1, 3, -1, 6, 7, -1, -1, 5, -1, -1, -1};
    Axis *axis = &axes[index];
    int phase = phases[coils_of(index)];
    if (phase < 0 || (axis->half_steps_per_step == 2 && phase % 2 == 0)) return;
    int swing = (phase - axis->phase + 12) % 8 - 4;
    if (axis->has_phase && swing && swing != -4) {
        note(cycle, "rise", index);
        turn(axis, swing / axis->half_steps_per_step);
    }
    axis->phase = phase;
    axis->has_phase = true;
}

/* 74HC595s, with pull resistors that keep a floating output dark. */
static void watch_lamps(Pins before, uint64_t cycle) {
    if (is_high(now, CLOCK) && !is_high(before, CLOCK)) {
        memmove(shifted + 1, shifted, sizeof shifted - sizeof *shifted);
        shifted[0] = is_high(now, DATA);
    }
    if (is_high(now, LATCH) && !is_high(before, LATCH)) memcpy(latched, shifted, sizeof latched);
    char seen[sizeof lit] = {(active_low ? is_low : is_high)(now, LAMP) ? '1' : '0'};
    for (int lamp = 0; lamp < bank_size; lamp++) {
        seen[lamp] = is_low(now, BANK_OFF) && latched[lamp] != active_low ? '1' : '0';
    }
    for (int lamp = 0; seen[lamp]; lamp++) {
        if ((seen[lamp] == '1') != (lit[lamp] == '1')) {
            note(cycle, seen[lamp] == '1' ? "on" : "off", lamp);
        }
    }
    memcpy(lit, seen, sizeof lit);
}

void rig_watch(Pins pins, uint64_t cycle) {
    Pins before = now;
    now = pins;
    for (int index = 0; index < axis_count; index++) {
        if (axes[index].half_steps_per_step) {
            watch_coils(index, cycle);
        } else {
            watch_step_driver(index, before, cycle);
        }
    }
    if (((now.high ^ before.high) | (now.driven ^ before.driven)) >> LAMP) {
        watch_lamps(before, cycle);
    }
    if (is_high(now, SHUTTER) != is_high(before, SHUTTER)) {
        note(cycle, "shutter", is_high(now, SHUTTER));
    }
}

/* Contacts only ever ground a pin. An open one is high only if the chip pulls it up. A pin
 * that floats may read anything, so here it reads low, which hides a pressed stop. */
Pins rig_inputs(void) {
    uint32_t open = (uint32_t)(stop_pressed || !stop_wired) << STOP;
    for (int index = 0; index < AXES; index++) {
        const Axis *axis = &axes[index];
        bool pressed = axis->forced ? axis->forced > 0 : (axis->load - axis->trip) * axis->side >= 0;
        if (!axis->side || pressed == (bool)axis->normally_closed) open |= 1u << (SWITCH + index);
    }
    return (Pins){.high = open & now.high, .driven = 1u << STOP | 7u << SWITCH};
}

bool rig_command(const char *line, uint64_t cycle) {
    Axis axis = {0};
    int index, value;
    if (axis_count < AXES &&
        sscanf(line, "axis %ld %ld %ld %ld %ld %d %d %d %d", &axis.motor, &axis.backlash,
               &axis.lowest, &axis.highest, &axis.trip, &axis.side, &axis.normally_closed,
               &axis.reversed, &axis.half_steps_per_step) == 9) {
        axis.load = axis.motor;
        axes[axis_count++] = axis;
    } else if (sscanf(line, "lamps %d %d", &value, &active_low) == 2 && value <= MOST_LAMPS) {
        bank_size = value;
        for (int lamp = 0; lamp < MOST_LAMPS; lamp++) {
            shifted[lamp] = latched[lamp] = lamp % 3; /* real ones power up holding anything */
        }
    } else if (sscanf(line, "switch %d %d", &index, &value) == 2 && index >= 0 && index < AXES) {
        axes[index].forced = value;
    } else if (sscanf(line, "stop-wired %d", &value) == 1) {
        stop_wired = value;
    } else if (sscanf(line, "stop %d", &stop_pressed) == 1) {
        note(cycle, "stop", stop_pressed);
    } else if (!strncmp(line, "trace ", 6)) {
        if (trace) fclose(trace);
        return (trace = fopen(line + 6, "w"));
    } else {
        return false;
    }
    return true;
}

void rig_report(FILE *out, uint64_t cycle) {
    if (trace) fflush(trace);
    bool holding = axes[0].half_steps_per_step ? coils_of(0) : is_low(now, ENABLE);
    fprintf(out, "{\"cycle\": %" PRIu64 ", \"steps\": [%ld, %ld, %ld], ", cycle, axes[0].load,
            axes[1].load, axes[2].load);
    fprintf(out, "\"lit\": \"%s\", \"holding\": %d}\n", lit, holding);
    fflush(out);
}
