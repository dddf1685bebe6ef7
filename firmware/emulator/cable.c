#define _GNU_SOURCE
#include "cable.h"

#include <avr_uart.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <termios.h>
#include <unistd.h>
#ifdef __linux__
#include <sys/inotify.h>
#endif

static avr_t *chip;
static int port = -1, openings = -1;
static double noise_share;
static unsigned noise_seed;
static bool uart_is_full;
static uint8_t to_host[256], to_chip[256];
static size_t to_host_count, to_chip_count, to_chip_sent;

static avr_irq_t *uart(int line) { return avr_io_getirq(chip, AVR_IOCTL_UART_GETIRQ('0'), line); }

/* Puts what arrives of `byte` in `out`, and returns how many bytes that is. */
static size_t transmit(uint8_t byte, uint8_t *out) {
    out[0] = out[1] = byte;
    if (rand_r(&noise_seed) >= noise_share * RAND_MAX) return 1;
    size_t count = (size_t)(rand_r(&noise_seed) % 3);
    if (count == 1) out[0] ^= (uint8_t)(1 << rand_r(&noise_seed) % 8);
    return count;
}

static void on_byte(avr_irq_t *irq, uint32_t byte, void *unused) {
    (void)irq, (void)unused;
    if (to_host_count + 2 <= sizeof to_host) {
        to_host_count += transmit((uint8_t)byte, to_host + to_host_count);
    }
}

static void on_flow(avr_irq_t *irq, uint32_t value, void *is_full) {
    (void)irq;
    if (value) uart_is_full = is_full;
}

const char *cable_plug_in(avr_t *avr) {
    chip = avr;
    port = posix_openpt(O_RDWR | O_NOCTTY);
    struct termios settings;
    /* Holding the far end open keeps the port alive between one host and the next. */
    int far_end = port < 0 || grantpt(port) || unlockpt(port) ? -1 : open(ptsname(port), O_RDWR | O_NOCTTY);
    if (far_end < 0 || tcgetattr(far_end, &settings)) {
        perror("Cannot make a pseudo-terminal");
        exit(1);
    }
    cfmakeraw(&settings);
    tcsetattr(far_end, TCSANOW, &settings);
    fcntl(port, F_SETFL, O_NONBLOCK);
    avr_irq_register_notify(uart(UART_IRQ_OUTPUT), on_byte, NULL);
    avr_irq_register_notify(uart(UART_IRQ_OUT_XON), on_flow, NULL);
    avr_irq_register_notify(uart(UART_IRQ_OUT_XOFF), on_flow, &uart_is_full);
#ifdef __linux__
    openings = inotify_init1(IN_NONBLOCK);
    inotify_add_watch(openings, ptsname(port), IN_OPEN);
#endif
    return ptsname(port);
}

bool cable_was_opened(void) {
    char events[256];
    return read(openings, events, sizeof events) > 0;
}

void cable_pull_out(void) {
    close(port);
    port = -1;
}

void cable_after_reset(void) {
    uint32_t neither_print_nor_sleep = 0;
    avr_ioctl(chip, AVR_IOCTL_UART_SET_FLAGS('0'), &neither_print_nor_sleep);
    uart_is_full = false;
}

void cable_set_noise(double share, unsigned seed) {
    noise_share = share;
    noise_seed = seed;
}

void cable_carry(void) {
    if (to_host_count && write(port, to_host, to_host_count) < 0) {
        /* With nobody listening, the bytes are lost. */
    }
    to_host_count = 0;
    if (to_chip_sent == to_chip_count) {
        uint8_t bytes[sizeof to_chip / 2];
        ssize_t count = read(port, bytes, sizeof bytes);
        to_chip_sent = to_chip_count = 0;
        for (ssize_t n = 0; n < count; n++) {
            to_chip_count += transmit(bytes[n], to_chip + to_chip_count);
        }
    }
    while (to_chip_sent < to_chip_count && !uart_is_full) {
        avr_raise_irq(uart(UART_IRQ_INPUT), to_chip[to_chip_sent++]);
    }
}
