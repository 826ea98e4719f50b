#pragma once

#include "client/cli.h"

enum exit_status wave_command(struct cli *cli);
