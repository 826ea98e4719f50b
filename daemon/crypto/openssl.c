#include "daemon/crypto/openssl.h"

#include <dlfcn.h>

struct openssl openssl;

#define LOOK_UP(name) found = found && (fresh.name = (__typeof__(name) *)dlsym(library, #name));

/* libevent's bridge to OpenSSL brings libssl and libcrypto with it. */
bool openssl_load(struct error *error)
{
    if (openssl.SSL_new)
        return true;

    void *library = dlopen(EVENT_OPENSSL_SONAME, RTLD_NOW);
    bool found = library != NULL;
    struct openssl fresh;

    OPENSSL_FUNCTIONS(LOOK_UP)
    if (!found)
        return failure(error, ERROR_IO, "tokens and TLS need OpenSSL 3 and libevent_openssl: %s",
                       dlerror());
    openssl = fresh;
    return true;
}
