/* Out of descriptors, a listening socket stays readable, and the loop would spin. This rests it. */
#pragma once

#include <event2/listener.h>

struct accept_pause;

struct accept_pause *accept_pause_new(struct evconnlistener *acceptor);
void accept_pause_free(struct accept_pause *pause);
