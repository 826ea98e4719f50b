#include "daemon/control/shot_log.h"

#include <stdlib.h>
#include <string.h>

#include "lib/base/json_out.h"
#include "lib/base/json_write.h"
#include "lib/base/units.h"

static void clear_record(struct shot_record *record)
{
    free(record->frames);
    free(record->reason);
    *record = (struct shot_record){0};
}

void shot_log_clear(struct shot_log *log)
{
    for (size_t i = 0; i < LOGGED_SHOTS; i++)
        clear_record(&log->records[i]);
}

struct shot_record *shot_log_add(struct shot_log *log, const struct shot_report *report)
{
    struct shot_record *record = &log->records[report->id % LOGGED_SHOTS];

    clear_record(record);
    record->report = *report;
    log->first_id = log->first_id ? log->first_id : report->id;
    log->last_id = report->id;
    return record;
}

struct shot_record *shot_log_find(struct shot_log *log, int64_t id)
{
    struct shot_record *record = &log->records[id % LOGGED_SHOTS];

    return id > 0 && record->report.id == id ? record : NULL;
}

const struct frame_record *shot_record_add_frame(struct shot_record *record,
                                                 const struct frame *frame, int64_t utc_offset_ns)
{
    size_t place = record->frames_added++ % LOGGED_FRAMES;

    if (place == record->frame_room) {
        record->frame_room = (size_t)min64(2 * (int64_t)place + 1, LOGGED_FRAMES);
        record->frames = must_grow(record->frames, record->frame_room, sizeof *record->frames);
    }
    record->frames_taken = frame->index + 1;
    record->frames[place] = (struct frame_record){*frame, utc_offset_ns};
    return &record->frames[place];
}

void put_frame(json_object *out, const struct chip *chip, const struct shot_record *record,
               const struct frame_record *frame)
{
    /* FITS takes no zone. */
    struct label date_obs = utc_label(frame->frame.start_ns + frame->utc_offset_ns);

    date_obs.text[strcspn(date_obs.text, "Z")] = '\0';
    put_integer(out, "index", frame->frame.index);
    put_string(out, "date_obs", date_obs.text);
    put_seconds(out, "exposure", frame->frame.exposure_ns);
    put_moment(out, "start", frame->frame.start_ns, frame->utc_offset_ns);
    put_moment(out, "readout_start", frame->frame.readout_start_ns, frame->utc_offset_ns);
    put_moment(out, "readout_end", frame->frame.readout_end_ns, frame->utc_offset_ns);
    put_string(out, "time_source", time_source_name(record->report.estimated));
    put_integer(out, "field", frame->frame.field);
    put_string(out, "mode", record->report.mode);
    put_levels(out, chip, &frame->frame.levels);
    put_bool(out, "spoiled", frame->frame.spoiled);
}

void put_shot_outcome(json_object *out, const struct shot_record *record)
{
    put_string(out, "outcome", record->ended ? outcome_names[record->outcome] : NULL);
    if (record->reason)
        put_string(out, "reason", record->reason);
    put_integer(out, "frames_taken", record->frames_taken);
}

json_object *shot_record_frames(const struct chip *chip, const struct shot_record *record,
                                size_t most_frames)
{
    size_t first = record->frames_added > most_frames ? record->frames_added - most_frames : 0;
    json_object *frames = json_object_new_array();

    for (size_t i = first; i < record->frames_added; i++) {
        json_object *frame = json_object_new_object();

        put_frame(frame, chip, record, &record->frames[i % LOGGED_FRAMES]);
        json_object_array_add(frames, json_frozen(frame));
    }
    return frames;
}

void put_shot_record(json_object *out, const struct chip *chip, const struct shot_record *record,
                     size_t most_frames)
{
    put_shot_report(out, &record->report);
    put_shot_outcome(out, record);
    put(out, "frames", shot_record_frames(chip, record, most_frames));
}
