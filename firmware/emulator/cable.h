/* The USB cable: a pseudo-terminal joined to the chip's UART, which can be noisy or pulled out. */
#ifndef CABLE_H
#define CABLE_H

#include <sim_avr.h>
#include <stdbool.h>

/* Returns the port's name. */
const char *cable_plug_in(avr_t *avr);
void cable_pull_out(void);
void cable_after_reset(void);

/* Drop, flip or repeat this share of the bytes, each way. */
void cable_set_noise(double share, unsigned seed);
void cable_carry(void);

/* Says whether a host has opened the port since this was last asked. Linux only. */
bool cable_was_opened(void);

#endif
