/*
 * Preloaded, this makes a plain file answer spidev's ioctls as an arm64 kernel with a Raspberry
 * Pi's controller does, and writes to that file what would reach the wire: "message" for each
 * ioctl, and the bytes of each chip select as a line of hex.
 *
 * With SPIDEV_FAIL_AT=N, message N fails.
 */
#include <dlfcn.h>
#include <errno.h>
#include <linux/spi/spidev.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>

enum { BUFSIZ_BYTES = 4096, ALIGNMENT = 128 };

static int refuse(int cause)
{
    errno = cause;
    return -1;
}

static int transfer(int fd, const struct spi_ioc_transfer *transfers, size_t count)
{
    static long messages;
    const char *fail_at = getenv("SPIDEV_FAIL_AT");
    size_t aligned = 0, total = 0;

    for (size_t i = 0; i < count; i++) {
        aligned += (size_t)(transfers[i].len + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT;
        total += transfers[i].len;
        if (transfers[i].bits_per_word != 0 && transfers[i].bits_per_word != 8)
            return refuse(EINVAL);
    }
    if (aligned > BUFSIZ_BYTES) {
        dprintf(fd, "too long\n");
        return refuse(EMSGSIZE);
    }
    if (fail_at && ++messages == strtol(fail_at, NULL, 10))
        return refuse(EIO);

    dprintf(fd, "message\n");
    for (size_t i = 0; i < count; i++) {
        const uint8_t *bytes;
        uintptr_t address = (uintptr_t)transfers[i].tx_buf;

        memcpy(&bytes, &address, sizeof bytes);
        for (size_t at = 0; at < transfers[i].len; at++)
            dprintf(fd, "%02x", bytes[at]);
        /* On the last transfer, cs_change means the opposite: chip select stays asserted. */
        if ((i + 1 < count) == (transfers[i].cs_change != 0))
            dprintf(fd, "\n");
    }
    return (int)total;
}

int ioctl(int fd, unsigned long request, ...)
{
    va_list arguments;

    va_start(arguments, request);
    void *argument = va_arg(arguments, void *);
    va_end(arguments);

    if (_IOC_TYPE(request) != SPI_IOC_MAGIC) {
        int (*real)(int, unsigned long, ...) = dlsym(RTLD_NEXT, "ioctl");

        return real(fd, request, argument);
    }
    if (_IOC_NR(request) == 0)
        return transfer(fd, argument, _IOC_SIZE(request) / sizeof(struct spi_ioc_transfer));
    if ((request == SPI_IOC_WR_MODE && (*(uint8_t *)argument & SPI_LSB_FIRST)) ||
        (request == SPI_IOC_WR_LSB_FIRST && *(uint8_t *)argument) ||
        (request == SPI_IOC_WR_BITS_PER_WORD && *(uint8_t *)argument != 8))
        return refuse(EINVAL);
    return 0;
}

/* The host's own spidev, if it has one, may have another bufsiz. */
FILE *fopen(const char *filename, const char *modes)
{
    FILE *(*real)(const char *, const char *) = dlsym(RTLD_NEXT, "fopen");

    if (strcmp(filename, "/sys/module/spidev/parameters/bufsiz") == 0)
        return fmemopen("4096\n", 5, "r");
    return real(filename, modes);
}
