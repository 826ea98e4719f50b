/*
 * OpenSSL, loaded when a token file or a certificate first needs it. Merely linking it would make
 * an idle daemon's private memory half as large again.
 */
#pragma once

#include <event2/bufferevent_ssl.h>
#include <openssl/err.h>
#include <openssl/sha.h>
#include <openssl/ssl.h>
#include <openssl/x509v3.h>

#include "lib/base/error.h"

#define OPENSSL_FUNCTIONS(EACH) \
    EACH(bufferevent_openssl_get_ssl) \
    EACH(bufferevent_openssl_socket_new) \
    EACH(CRYPTO_memcmp) \
    EACH(ERR_clear_error) \
    EACH(ERR_get_error) \
    EACH(ERR_reason_error_string) \
    EACH(SHA256) \
    EACH(SSL_CTX_check_private_key) \
    EACH(SSL_CTX_ctrl) \
    EACH(SSL_CTX_free) \
    EACH(SSL_CTX_get0_certificate) \
    EACH(SSL_CTX_new) \
    EACH(SSL_CTX_set_default_passwd_cb_userdata) \
    EACH(SSL_CTX_set_num_tickets) \
    EACH(SSL_CTX_set_options) \
    EACH(SSL_CTX_use_certificate_chain_file) \
    EACH(SSL_CTX_use_PrivateKey_file) \
    EACH(SSL_is_init_finished) \
    EACH(SSL_new) \
    EACH(SSL_shutdown) \
    EACH(SSL_write) \
    EACH(TLS_server_method) \
    EACH(X509_check_host)

/* NOLINTNEXTLINE(bugprone-macro-parentheses): it declares a member */
#define OPENSSL_MEMBER(name) __typeof__(name) *name;

/* All NULL until openssl_load() has succeeded. */
extern struct openssl {
    OPENSSL_FUNCTIONS(OPENSSL_MEMBER)
} openssl;

/* Safe to repeat. */
bool openssl_load(struct error *error);
