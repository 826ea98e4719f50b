#include "lib/sim/pin_list.h"

#include "lib/base/names.h"

static void add(struct pin_list *list, const struct sim *sim, const char *name,
                const char *pin_name, bool optional)
{
    int pin = sim_find_pin(sim, pin_name);

    if (pin < 0 || list->mask >> pin & 1)
        return;
    list->at[list->count++] = (struct listed_pin){name, (unsigned)pin, optional};
    list->mask |= UINT64_C(1) << pin;
    list->pixel_rate |= sim->pins[pin].pixel_rate;
}

struct pin_list pin_list_usual(const struct sim *sim, const struct pin_aliases *aliases,
                               bool pixel_clocks)
{
    static const char *const blanking[] = {"HBLK", "PBLK", "CLPOB", "CLPDM", "HDIV"};
    struct pin_list list = {0};

    add(&list, sim, "VD", "VD", false);
    add(&list, sim, "HD", "HD", false);
    for (size_t i = 0; i < aliases->count; i++)
        add(&list, sim, aliases->at[i].name, aliases->at[i].pin, aliases->at[i].optional);
    for (size_t i = 0; i < COUNT_OF(blanking); i++)
        add(&list, sim, blanking[i], blanking[i], true);
    for (const struct sim_pin *pin = sim->pins; pin < sim->pins + sim->pin_count; pin++) {
        if (pin->pixel_rate ? pixel_clocks : aliases->count == 0)
            add(&list, sim, pin->name, pin->name, true);
    }
    return list;
}

bool pin_list_add(struct pin_list *list, const struct sim *sim, const struct pin_aliases *aliases,
                  const char *name, const struct node *node, struct error *error)
{
    const char *names[2 * SIM_MAX_PINS + 1] = {NULL};
    size_t index;

    for (size_t i = 0; i < aliases->count; i++)
        names[i] = aliases->at[i].name;
    for (size_t i = 0; i < sim->pin_count; i++)
        names[aliases->count + i] = sim->pins[i].name;
    if (!names_resolve(names_of_list(names), name, "signal or pin", node, &index, error))
        return false;
    add(list, sim, names[index], index < aliases->count ? aliases->at[index].pin : names[index],
        false);
    return true;
}
