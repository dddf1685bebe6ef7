#include "ramp.h"

#include <math.h>
#include <stddef.h>

#define RUN_S 0.002f
/* A motor that needs no more microsteps than this to stop stays in step if they just end. */
#define HARMLESS_STOP_STEPS 8

/* A name that ends in hz2 is a speed squared, which changes by the same amount at each step. */
typedef struct {
    Line line;
    float cruise_hz2, exit_hz2, gain_hz2;
    float safe_exit_hz2; /* the most that the moves behind it can take over and stop from */
} Move;

static Move queue[QUEUE_LENGTH];
static uint8_t moves_added, moves_cut;
static step_count steps_to_cut;
static float speed_hz, speed_hz2;
static bool braking, left_at_speed, starved;

/* A slow step is a number of waits, then its run. */
static Run next_run;
static uint32_t waits_left;
static bool can_stop_at_once, ends_fast;

static Move *move_at(uint8_t count) { return &queue[count % QUEUE_LENGTH]; }

static float least(float a, float b) { return a < b ? a : b; }

static float greatest(float a, float b) { return a > b ? a : b; }

static uint16_t run_counts(void) { return (uint16_t)((float)board_timer_hz() * RUN_S); }

bool ramp_has_room(void) { return (uint8_t)(moves_added - stepper_lines_done()) < QUEUE_LENGTH; }

void ramp_add(const Line *line, Speeds speeds) {
    *move_at(moves_added) = (Move){
        .line = *line,
        .cruise_hz2 = speeds.cruise_hz * speeds.cruise_hz,
        .exit_hz2 = speeds.exit_hz * speeds.exit_hz,
        .gain_hz2 = 2 * speeds.acceleration_hz_s,
    };
    for (uint8_t count = moves_added++; count != moves_cut; count--) {
        const Move *later = move_at(count);
        Move *earlier = move_at((uint8_t)(count - 1));
        float stop_hz2 = later->safe_exit_hz2 + later->gain_hz2 * (float)later->line.lead_steps;
        float safe_hz2 = least(least(stop_hz2, later->cruise_hz2), earlier->exit_hz2);
        if (safe_hz2 <= earlier->safe_exit_hz2) {
            break;
        }
        earlier->safe_exit_hz2 = safe_hz2;
    }
}

/* Changes speed over `steps`, and returns their mean rate. */
static float advance(const Move *move, uint8_t steps) {
    float change_hz2 = move->gain_hz2 * steps;
    float end_hz2 = braking ? greatest(speed_hz2 - change_hz2, 0) : speed_hz2 + change_hz2;
    end_hz2 = least(end_hz2, move->cruise_hz2);
    end_hz2 = least(end_hz2, move->safe_exit_hz2 + move->gain_hz2 * (float)steps_to_cut);
    float start_hz = speed_hz;
    if (end_hz2 != speed_hz2) {
        speed_hz2 = end_hz2;
        speed_hz = sqrtf(end_hz2);
    }
    if (!can_stop_at_once) {
        return (start_hz + speed_hz) / 2;
    }
    /* Within one step the speed may peak, or reach its cruise. */
    float first_step_hz = sqrtf(least(move->gain_hz2 / 4, move->cruise_hz2));
    return greatest((start_hz + speed_hz) / 2, first_step_hz);
}

static void cut_run(void) {
    const Move *move = move_at(moves_cut);
    can_stop_at_once = speed_hz2 <= move->gain_hz2;
    if (braking && can_stop_at_once) {
        left_at_speed = false;
        return;
    }
    next_run.begins = steps_to_cut ? NULL : &move->line;
    if (!steps_to_cut) {
        steps_to_cut = move->line.lead_steps;
    }
    uint8_t steps = (uint8_t)(1 + speed_hz * RUN_S);
    next_run.steps = steps_to_cut < steps ? (uint8_t)steps_to_cut : steps;
    steps_to_cut -= next_run.steps;
    next_run.ends_line = !steps_to_cut;

    float counts = (float)board_timer_hz() / advance(move, next_run.steps);
    ends_fast = speed_hz2 > HARMLESS_STOP_STEPS * move->gain_hz2;
    if (counts >= 2.0f * run_counts()) {
        float runs = counts / run_counts();
        waits_left = (uint32_t)runs - 1;
        counts = least(runs - (float)waits_left, 2) * run_counts();
    }
    next_run.interval = (uint16_t)(counts + 0.5f);
    if (next_run.ends_line) {
        moves_cut++;
    }
}

void ramp_poll(void) {
    for (uint8_t count = 0; count < RUNS && stepper_has_room(); count++) {
        starved |= left_at_speed && !stepper_is_busy();
        if (!next_run.steps && moves_cut != moves_added) {
            cut_run();
        }
        if (!next_run.steps) {
            return;
        }
        if (waits_left) {
            waits_left--;
            stepper_push((Run){.interval = run_counts()});
        } else {
            stepper_push(next_run);
            left_at_speed = ends_fast;
            next_run.steps = 0;
        }
    }
}

const Line *ramp_present_line(void) {
    uint8_t done = stepper_lines_done();
    return done == moves_added ? NULL : &move_at(done)->line;
}

void ramp_brake(void) {
    braking = true;
    if (next_run.steps && can_stop_at_once) {
        next_run.steps = 0;
        speed_hz = speed_hz2 = 0;
    }
}

bool ramp_has_starved(void) { return starved; }

bool ramp_is_braking(void) { return braking; }

bool ramp_has_stopped(void) { return braking && !next_run.steps && !stepper_is_busy(); }

void ramp_discard(void) {
    moves_added = moves_cut = stepper_lines_done();
    steps_to_cut = 0;
    speed_hz = speed_hz2 = 0;
    next_run.steps = 0;
    waits_left = 0;
    braking = left_at_speed = starved = false;
}
