#include "daemon/net/tls.h"

#include <event2/buffer.h>
#include <event2/bufferevent_ssl.h>
#include <openssl/err.h>
#include <string.h>

static const char *first_cause(void)
{
    unsigned long code = ERR_get_error();
    const char *reason =
        ERR_SYSTEM_ERROR(code) ? strerror(ERR_GET_REASON(code)) : ERR_reason_error_string(code);

    ERR_clear_error();
    return reason ? reason : "it is not in PEM form";
}

SSL_CTX *tls_open(const char *certificate, const char *key, struct error *error)
{
    SSL_CTX *tls = SSL_CTX_new(TLS_server_method());

    /* An empty pass phrase, so that no one is asked for one. */
    if (tls)
        SSL_CTX_set_default_passwd_cb_userdata(tls, "");
    if (!tls || SSL_CTX_use_certificate_chain_file(tls, certificate) != 1) {
        error_set(error, ERROR_IO, "cannot use the certificate %s: %s", certificate, first_cause());
    } else if (SSL_CTX_use_PrivateKey_file(tls, key, SSL_FILETYPE_PEM) != 1 ||
               SSL_CTX_check_private_key(tls) != 1) {
        error_set(error, ERROR_IO, "cannot use the key %s: %s", key, first_cause());
    } else {
        SSL_CTX_set_min_proto_version(tls, TLS1_2_VERSION);
        SSL_CTX_set_options(tls, SSL_OP_NO_RENEGOTIATION | SSL_OP_NO_TICKET);
        SSL_CTX_set_num_tickets(tls, 0);
        SSL_CTX_set_session_cache_mode(tls, SSL_SESS_CACHE_OFF);
        return tls;
    }
    SSL_CTX_free(tls);
    return NULL;
}

struct bufferevent *stream_new(struct event_base *base, int fd, SSL_CTX *tls)
{
    if (!tls)
        return bufferevent_socket_new(base, fd, BEV_OPT_CLOSE_ON_FREE);

    SSL *connection = SSL_new(tls);
    return connection
               ? bufferevent_openssl_socket_new(base, fd, connection, BUFFEREVENT_SSL_ACCEPTING,
                                                BEV_OPT_CLOSE_ON_FREE | BEV_OPT_DEFER_CALLBACKS)
               : NULL;
}

void stream_flush(struct bufferevent *stream)
{
    struct evbuffer *output = bufferevent_get_output(stream);
    SSL *tls = bufferevent_openssl_get_ssl(stream);
    size_t length = evbuffer_get_length(output);

    evbuffer_unfreeze(output, 1);
    if (!tls) {
        evbuffer_write(output, bufferevent_getfd(stream));
    } else if (SSL_is_init_finished(tls)) {
        if (length == 0 || SSL_write(tls, evbuffer_pullup(output, -1), (int)length) > 0)
            SSL_shutdown(tls);
        ERR_clear_error();
    }
}
