/* Preloaded, this makes the real lgpio and gpiozero see a Pi 5. FAKE_PI names a folder that holds
 * "revision" and a file for each gpiochip. Every write is logged there, in "edges". Inputs read low. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <linux/gpio.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

enum { MOST_FILES = 1024, BUSY_LINE = 14 };
static struct gpio_v2_line_request lines[MOST_FILES];
static unsigned long long flags_of[GPIO_V2_LINES_MAX];

static int open_fake(const char *name, int flags) {
    char path[4096];
    snprintf(path, sizeof path, "%s/%s", getenv("FAKE_PI"), name);
    return syscall(SYS_openat, AT_FDCWD, path, flags, 0600);
}

static void note(unsigned line, int level) {
    static int log = -1;
    struct timespec now;
    if (log < 0) log = open_fake("edges", O_WRONLY | O_CREAT | O_APPEND);
    clock_gettime(CLOCK_MONOTONIC, &now);
    dprintf(log, "%ld.%09ld %u %d\n", now.tv_sec, now.tv_nsec, line, level);
}

int open(const char *path, int flags, ...) {
    va_list rest;
    va_start(rest, flags);
    int mode = va_arg(rest, int);
    va_end(rest);
    if (!strncmp(path, "/dev/gpiochip", 13)) return open_fake(path + 5, flags);
    if (!strcmp(path, "/proc/device-tree/system/linux,revision")) return open_fake("revision", flags);
    return syscall(SYS_openat, AT_FDCWD, path, flags, mode);
}

int open64(const char *path, int flags, ...) __attribute__((alias("open")));

static int claim(int chip, struct gpio_v2_line_request *request) {
    if (request->offsets[0] == BUSY_LINE) return errno = EBUSY, -1;
    request->fd = dup(chip);
    lines[request->fd] = *request;
    for (unsigned n = 0; n < request->num_lines; n++) {
        flags_of[request->offsets[n]] = request->config.flags;
        if (request->config.flags & GPIO_V2_LINE_FLAG_OUTPUT) {
            note(request->offsets[n], request->config.attrs[0].attr.values >> n & 1);
        }
    }
    return 0;
}

int ioctl(int file, unsigned long request, ...) {
    va_list rest;
    va_start(rest, request);
    void *argument = va_arg(rest, void *);
    va_end(rest);
    struct gpiochip_info *chip = argument;
    struct gpio_v2_line_info *line = argument;
    struct gpio_v2_line_values *values = argument;
    switch ((unsigned)request) {
    case GPIO_GET_CHIPINFO_IOCTL:
        *chip = (struct gpiochip_info){.name = "gpiochip", .lines = 54};
        return pread(file, chip->label, sizeof chip->label - 1, 0) < 0;
    case GPIO_V2_GET_LINEINFO_IOCTL:
        line->flags = flags_of[line->offset];
        return 0;
    case GPIO_V2_GET_LINE_IOCTL:
        return claim(file, argument);
    case GPIO_V2_LINE_GET_VALUES_IOCTL:
        values->bits = 0;
        return 0;
    case GPIO_V2_LINE_SET_VALUES_IOCTL:
        for (unsigned n = 0; n < lines[file].num_lines; n++) {
            if (values->mask >> n & 1) note(lines[file].offsets[n], values->bits >> n & 1);
        }
        return 0;
    }
    return syscall(SYS_ioctl, file, request, argument);
}
