/* SPDX-License-Identifier: GPL-2.0-only */
/* Runs main under QEMU's user mode, and then tells how much stack it has used. */
#include "stdio.h"

#include <stdarg.h>
#include <stdint.h>

enum {
    LINUX_EXIT = 1,
    LINUX_WRITE = 4,
    PAINTED_BYTES = 4096,
    PAINT = 0xa5
};

/* Both are in trap.s. */
int trap(uintptr_t first, const void *second, uintptr_t third, uintptr_t call);
volatile uint8_t *stack_pointer(void);

int main(void);
void start(void);

static void put_number(unsigned value)
{
    char digits[10];
    unsigned first = sizeof digits;

    do {
        digits[--first] = (char)('0' + value % 10);
        value /= 10;
    } while (value > 0);
    trap(1, digits + first, sizeof digits - first, LINUX_WRITE);
}

/* It knows only %u. */
int printf(const char *format, ...)
{
    va_list values;

    va_start(values, format);
    for (; *format; format++) {
        if (*format != '%')
            trap(1, format, 1, LINUX_WRITE);
        else if (*++format == 'u')
            put_number(va_arg(values, unsigned));
    }
    va_end(values);
    return 0;
}

void start(void)
{
    volatile uint8_t *bottom = stack_pointer() - PAINTED_BYTES;
    unsigned unused = 0;
    int status;

    for (unsigned i = 0; i < PAINTED_BYTES; i++)
        bottom[i] = PAINT;
    status = main();
    while (bottom[unused] == PAINT)
        unused++;
    printf("%u bytes of stack\n", PAINTED_BYTES - unused);
    trap((uintptr_t)status, 0, 0, LINUX_EXIT);
}
