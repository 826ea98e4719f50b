#include "lib/chips/registers.h"

#include <stdio.h>
#include <string.h>

#include "lib/base/json_out.h"

static const struct placement *find_placement(const struct chip *chip, const char *name,
                                              size_t length)
{
    for (size_t i = 0; i < chip->placement_count; i++) {
        const struct placement *placement = &chip->placements[i];

        if (strlen(placement->name) == length && strncmp(placement->name, name, length) == 0)
            return placement;
    }
    return NULL;
}

/* For a name with no block in front, that only a block has. */
static const struct placement *placement_holding(const struct chip *chip, const char *name)
{
    for (size_t i = 0; i < chip->placement_count; i++) {
        if (block_find(chip->placements[i].block, name))
            return &chip->placements[i];
    }
    return NULL;
}

bool slot_by_name(const struct chip *chip, const char *name, struct slot *slot, struct error *error)
{
    const char *dot = strchr(name, '.'), *own = dot ? dot + 1 : name;
    const struct placement *placement = find_placement(chip, name, dot ? (size_t)(dot - name) : 0);

    if (!placement)
        return bad_parameter(error, "name", "\"%.60s\" begins with no block of this camera", name);

    const struct block *block = placement->block;
    const struct reg *reg = block_find(block, own);
    if (reg) {
        *slot = (struct slot){placement, reg, placement->base + reg->address};
        return true;
    }
    placement = placement_holding(chip, own);
    if (placement && !dot)
        return bad_parameter(error, "name", "\"%s\" needs its block in front, as in \"%s.%s\"", own,
                             placement->name, own);
    return bad_parameter(error, "name", "\"%.60s\" is no register of the %s; %s", name,
                         chip->map->chip,
                         names_hint(NAMES_OF(block->regs, block->count), own).text);
}

bool slot_next_in_word(struct slot *slot)
{
    const struct block *block = slot->placement->block;

    for (const struct reg *reg = slot->reg ? slot->reg + 1 : block->regs;
         reg < block->regs + block->count; reg++) {
        if (slot->placement->base + reg->address == slot->address) {
            slot->reg = reg;
            return true;
        }
    }
    return false;
}

bool slot_by_address(const struct chip *chip, uint32_t address, struct slot *slot,
                     struct error *error)
{
    for (size_t i = 0; i < chip->placement_count; i++) {
        *slot = (struct slot){&chip->placements[i], NULL, address};

        struct slot first = *slot;
        if (slot_next_in_word(&first))
            return true;
    }
    return bad_parameter(error, "address",
                         "0x%X is not in the map of the %s, nor in this camera's timing memory",
                         address, chip->map->chip);
}

struct slot_name slot_name(const struct slot *slot)
{
    const char *block = slot->placement->name;
    struct slot_name name;

    snprintf(name.text, sizeof name.text, "%s%s%s", block, *block ? "." : "", slot->reg->name);
    return name;
}

static const struct guard *find_guard(const struct chip *chip, const char *name)
{
    for (const struct guard *guard = chip->driver->guards; guard->name; guard++) {
        size_t length = strcspn(guard->name, "*");

        if (strncmp(guard->name, name, length) == 0 && (guard->name[length] || !name[length]))
            return guard;
    }
    return NULL;
}

static bool check_unguarded(const struct chip *chip, const struct slot *slot, struct error *error)
{
    const struct guard *guard = find_guard(chip, slot->reg->name);

    return !guard ||
           bad_parameter(error, "value", "would change %s, which ccdtg keeps track of; %s",
                         slot_name(slot).text, guard->advice);
}

static bool check_confirmed(const struct slot *slot, uint32_t value, struct error *error)
{
    if (value && slot->reg->confidence == CONFIDENCE_GUESS)
        return failure(error, ERROR_UNCONFIRMED,
                       "the position of %s is a guess; confirm it in an overlay, or put "
                       "\"accept_unconfirmed\": true in the camera file",
                       slot_name(slot).text);
    return true;
}

uint32_t slot_word(const struct chip *chip, const struct slot *slot)
{
    return chip->clears_itself && chip->clears_itself->address == slot->address
               ? 0
               : chip->shadow.wanted[slot->address];
}

bool slot_new_word(const struct chip *chip, const struct slot *slot, uint32_t value,
                   bool allow_guesses, uint32_t *word, struct error *error)
{
    uint32_t old = slot_word(chip, slot), listed = 0;
    const struct reg *reg = slot->reg;

    if (reg && value > reg_max(reg))
        return bad_parameter(error, "value", "must be from 0 to %u for %s, not %u", reg_max(reg),
                             slot_name(slot).text, value);
    *word = reg ? (old & ~reg_mask(reg)) | value << reg->shift : value;

    /* The first write of a word sends its neighbours' defaults too. */
    uint32_t before = shadow_is_used(&chip->shadow, slot->address) ? old : 0;
    for (struct slot each = {slot->placement, NULL, slot->address}; slot_next_in_word(&each);) {
        listed |= reg_mask(each.reg);
        if (((*word ^ old) & reg_mask(each.reg)) && !check_unguarded(chip, &each, error))
            return false;
        if (((*word ^ before) & reg_mask(each.reg)) && !allow_guesses &&
            !check_confirmed(&each, reg_value(each.reg, *word), error))
            return false;
    }
    return !(*word & ~listed) ||
           bad_parameter(error, "value", "must be within the bits 0x%X of word 0x%X, not 0x%X",
                         listed, slot->address, *word);
}

static bool depends_on(const struct chip *chip, const struct block *block, const struct reg *reg)
{
    for (size_t i = 0; i < chip->placement_count; i++) {
        uint32_t address = chip->placements[i].base + reg->address;

        if (chip->placements[i].block == block && shadow_is_used(&chip->shadow, address) &&
            reg_value(reg, chip->shadow.wanted[address]))
            return true;
    }
    return false;
}

static void add_unconfirmed(json_object *names, const struct chip *chip, const struct block *block)
{
    for (const struct reg *reg = block->regs; reg < block->regs + block->count; reg++) {
        char name[128];

        if (reg->confidence != CONFIDENCE_GUESS || !depends_on(chip, block, reg))
            continue;
        snprintf(name, sizeof name, "%s%s%s", block->name ? block->name : "",
                 block->name ? "." : "", reg->name);
        add_string(names, name);
    }
}

json_object *chip_unconfirmed(const struct chip *chip)
{
    const struct map *map = chip->map;
    json_object *names = json_object_new_array();

    add_unconfirmed(names, chip, &map->fixed);
    for (size_t i = 0; i < map->block_count; i++)
        add_unconfirmed(names, chip, &map->blocks[i]);
    for (size_t i = 0; i < map->constant_count; i++) {
        if (map->constants[i].confidence == CONFIDENCE_GUESS)
            add_string(names, map->constants[i].name);
    }
    return names;
}
