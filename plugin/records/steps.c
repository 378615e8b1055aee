/* "-z mcx,step,FILTER": prints a record for each frame that fits. All steps share one pass.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/records/parts.h"

#include <epan/stat_tap_ui.h>
#include <epan/tap.h>

static tap_packet_status take_frame(void *step, packet_info *pinfo, epan_dissect_t *edt _U_,
                                    const void *data _U_, tap_flags_t flags _U_)
{
    mcx_print_record(hit, { *(uint32_t *)step, { pinfo->num, mcx_time_of(pinfo) }, NULL });
    return TAP_PACKET_DONT_REDRAW;
}

/* A filter that is refused ends the run, as the capture may be long. */
static bool start_step(const char *argument, void *context _U_)
{
    static uint32_t count;
    uint32_t *step = g_memdup2(&count, sizeof count);
    GString *error = register_tap_listener("frame", step, argument + strlen(MCX_STEP_COMMAND),
                                           TL_REQUIRES_PROTO_TREE, NULL, take_frame, NULL, g_free);

    count++;
    if (!error)
        return true;
    mcx_print_record(hit, { *step, .fault = error->str });
    g_string_free(error, TRUE);
    g_free(step);
    return false;
}

WS_DEFINE_STAT_START(start_command, start_step)

void mcx_register_steps(void)
{
    static stat_tap_ui command = { .group = REGISTER_STAT_GROUP_GENERIC,
                                   .cli_string = MCX_STEP_COMMAND,
                                   .tap_init_cb = start_command };

    register_stat_tap_ui(&command, NULL);
}
