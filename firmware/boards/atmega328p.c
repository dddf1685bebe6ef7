/* An Arduino Uno or Nano at 16 MHz, with the pins of a CNC Shield V3.
 *
 *   D2-D4 step      D5-D7 direction   D8 enable (low)   D9-D11 switches   D12 lamp
 *   A0 stop         A3 shutter        bank: A4 data, A5 clock, A1 latch, A2 enable (low)
 *   four-wire motors: X on D2 D3 D4 D5, Y on D6 D7 D8 D13, Z on A1 A2 A4 A5
 *
 * The lamp avoids D13, which the bootloader flashes. */
#include <avr/eeprom.h>
#include <avr/interrupt.h>
#include <avr/io.h>
#include <avr/sleep.h>
#include <avr/wdt.h>

#include "board.h"
#include "machine.h"
#include "stepper.h"

#define CLOCK_HZ 16000000UL
#define SERIAL_ON (_BV(RXEN0) | _BV(TXEN0) | _BV(RXCIE0))

/* With a constant port and bit, this is one instruction, which no interrupt can split. */
#define PUT(port, bit, high)              \
    do {                                  \
        if (high) port |= _BV(bit);       \
        else port &= (uint8_t)~_BV(bit);  \
    } while (0)

enum { STEP_PINS = 0x1C, DIRECTION_PINS = 0xE0, SWITCH_PINS = 0x0E };
enum { ENABLE = PB0, LAMP = PB4, LED = PB5 };
enum { STOP = PC0, LATCH = PC1, BANK_OFF = PC2, SHUTTER = PC3, DATA = PC4, CLOCK = PC5 };
enum { PULSE_COUNTS = 40, INBOX_SIZE = 64 };

static volatile char inbox[INBOX_SIZE];
static volatile uint8_t bytes_in, milliseconds;
static uint8_t bytes_out;

ISR(TIMER1_COMPA_vect, __attribute__((flatten))) { stepper_tick(); }

ISR(PCINT1_vect) { machine_watch_stop(); }

/* These three can hold a step back, so they are short. They rank below the step timer, so only
 * one of them ever does. An overfull inbox garbles a line, which its checksum catches. */
ISR(TIMER0_COMPA_vect) { milliseconds++; }

ISR(USART_RX_vect) { inbox[bytes_in++ % INBOX_SIZE] = (char)UDR0; }

ISR(USART_UDRE_vect) { UCSR0B = SERIAL_ON; } /* only wakes the main loop */

void board_lock(void) { cli(); }

void board_unlock(void) { sei(); }

uint8_t board_milliseconds(void) { return milliseconds; }

bool board_receive(char *byte) {
    if (bytes_out == bytes_in) {
        return false;
    }
    *byte = inbox[bytes_out++ % INBOX_SIZE];
    return true;
}

bool board_send(char byte) {
    if (!(UCSR0A & _BV(UDRE0))) {
        UCSR0B = SERIAL_ON | _BV(UDRIE0);
        return false;
    }
    UDR0 = (uint8_t)byte;
    return true;
}

uint32_t board_timer_hz(void) { return CLOCK_HZ; }

void board_set_interval(uint16_t counts) { OCR1A = counts - 1; }

uint16_t board_raise_steps(uint8_t axes) {
    PORTD |= (uint8_t)(axes << PD2);
    return TCNT1;
}

void board_lower_steps(uint16_t raised_at) {
    while ((uint16_t)(TCNT1 - raised_at) < PULSE_COUNTS) {
    }
    PORTD &= (uint8_t)~STEP_PINS;
}

void board_set_directions(uint8_t downward_axes) {
    PORTD = (uint8_t)((PORTD & ~DIRECTION_PINS) | downward_axes << PD5);
}

void board_enable_drivers(bool enabled) { PUT(PORTB, ENABLE, !enabled); }

void board_set_coils(uint8_t axis, uint8_t coils) {
    if (axis == 0) {
        PORTD = (uint8_t)((PORTD & 0xC3) | coils << PD2);
    } else if (axis == 1) {
        PORTD = (uint8_t)((PORTD & 0x3F) | coils << PD6);
        PUT(PORTB, ENABLE, coils & 4);
        PUT(PORTB, LED, coils & 8);
    } else {
        PORTC = (uint8_t)((PORTC & 0xC9) | (coils & 3) << PC1 | (coils & 12) << 2);
        PUT(DDRC, BANK_OFF, true);
    }
}

uint8_t board_open_switches(void) { return (PINB & SWITCH_PINS) >> PB1; }

bool board_stop_is_open(void) { return PINC & _BV(STOP); }

void board_set_lamp(bool high) {
    PUT(PORTB, LAMP, high);
    PUT(DDRB, LAMP, true);
}

void board_shift_bank(bool high) {
    PUT(PORTC, DATA, high);
    PUT(PORTC, CLOCK, true);
    PUT(PORTC, CLOCK, false);
}

void board_latch_bank(void) {
    PUT(PORTC, LATCH, true);
    PUT(PORTC, LATCH, false);
}

void board_enable_bank(bool enabled) {
    PUT(PORTC, BANK_OFF, !enabled);
    PUT(DDRC, BANK_OFF, true);
}

void board_set_shutter(bool closed) { PUT(PORTC, SHUTTER, closed); }

/* At the top of the EEPROM, clear of the settings that GRBL may have left. */
static uint8_t *kept(uint8_t index) { return (uint8_t *)(E2END + 1 - KEPT_BYTES) + index; }

uint8_t board_read_kept(uint8_t index) { return eeprom_read_byte(kept(index)); }

void board_write_kept(uint8_t index, uint8_t byte) { eeprom_update_byte(kept(index), byte); }

static void set_up_pins(void) {
    /* All low: step drivers hold their load from the start, and four-wire coils are off. */
    DDRD = STEP_PINS | DIRECTION_PINS;
    DDRB = _BV(ENABLE) | _BV(LED);
    DDRC = _BV(LATCH) | _BV(SHUTTER) | _BV(DATA) | _BV(CLOCK);
    PORTB = SWITCH_PINS;
    PORTC = _BV(STOP) | _BV(BANK_OFF);
    PCMSK1 = _BV(PCINT8);
    PCICR = _BV(PCIE1);
}

static void set_up_timers(void) {
    TCCR0A = _BV(WGM01);
    TCCR0B = _BV(CS01) | _BV(CS00);
    OCR0A = CLOCK_HZ / 64 / 1000 - 1;
    TIMSK0 = _BV(OCIE0A);
    TCCR1A = 0;
    TCCR1B = _BV(WGM12) | _BV(CS10);
    OCR1A = CLOCK_HZ / 1000 - 1;
    TIMSK1 = _BV(OCIE1A);
}

int main(void) {
    MCUSR = 0; /* after its own reset, the watchdog cannot be set until this is clear */
    wdt_enable(WDTO_120MS);
    set_up_pins();
    set_up_timers();
    UCSR0A = _BV(U2X0);
    UBRR0 = 16; /* 115,200 baud */
    UCSR0B = SERIAL_ON;
    set_sleep_mode(SLEEP_MODE_IDLE);
    sei();
    for (;;) {
        machine_poll();
        wdt_reset();
        sleep_mode(); /* for a millisecond at most */
    }
}
