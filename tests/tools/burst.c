/* A user's program: a burst of five frames through libccdtg, on the camera that argv[1] names. */
#include <ccdtg.h>
#include <stdio.h>

int main(int argc, char **argv)
{
    struct ccdtg *camera = ccdtg_new();
    struct ccdtg_shot *shot = ccdtg_shot_new(0.010);
    struct ccdtg_reply *record = NULL;
    int64_t id;

    if (!camera || !shot)
        return 1;
    ccdtg_shot_set_count(shot, 5);

    bool failed = ccdtg_connect(camera, argc > 1 ? argv[1] : NULL) ||
                  ccdtg_start_shot(camera, shot, &id, NULL) ||
                  ccdtg_wait_shot(camera, id, 60000, &record);
    puts(failed ? ccdtg_error_message(camera) : ccdtg_reply_json(record));

    ccdtg_reply_free(record);
    ccdtg_shot_free(shot);
    ccdtg_free(camera);
    return failed;
}
