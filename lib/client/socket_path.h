/* Where a daemon listens when it is not told, and so where a client looks. */
#pragma once

#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#define SOCKET_NAME "camera.sock"
#define SYSTEM_SOCKET "/run/ccdtg/" SOCKET_NAME

struct socket_path {
    char text[512];
};

/* This user's socket. False if its folder is missing, or if someone else could have made it. */
static inline bool own_socket_path(struct socket_path *path, bool make_folder)
{
    const char *runtime = secure_getenv("XDG_RUNTIME_DIR");
    char folder[sizeof path->text - sizeof SOCKET_NAME];
    struct stat found;

    if (runtime && stat(runtime, &found) == 0 && found.st_uid == geteuid())
        snprintf(folder, sizeof folder, "%s/ccdtg", runtime);
    else
        snprintf(folder, sizeof folder, "/tmp/ccdtg-%u", (unsigned)geteuid());
    snprintf(path->text, sizeof path->text, "%s/" SOCKET_NAME, folder);
    if (make_folder)
        mkdir(folder, 0700);
    return lstat(folder, &found) == 0 && S_ISDIR(found.st_mode) && found.st_uid == geteuid() &&
           !(found.st_mode & (S_IWGRP | S_IWOTH));
}
