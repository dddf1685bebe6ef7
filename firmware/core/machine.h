/* The main loop and the safety rules: faults, the emergency stop and the silent host. */
#ifndef MACHINE_H
#define MACHINE_H

#include "board.h"

typedef enum { NO_FAULT, HOST_SILENT, TOO_FAST, LIMIT_X, LIMIT_Y, LIMIT_Z, EMERGENCY_STOP } Fault;

void machine_poll(void);

/* Call it with interrupts off. */
void machine_watch_stop(void);
void machine_fit_stop(bool fitted);

Fault machine_fault(void);
void machine_clear_fault(void);

/* While a host is in control it must be heard every second. */
void machine_take_control(bool from_another_host);
void machine_give_up_control(void);
bool machine_is_controlled(void);
void machine_hear_host(void);

#endif
