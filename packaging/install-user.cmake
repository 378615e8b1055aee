# Copies the plugin, the commands, their man pages, the scenarios and the profile into the home folder.
set(local $ENV{HOME}/.local)
set(config $ENV{HOME}/.config)
if(DEFINED ENV{XDG_CONFIG_HOME})
    set(config $ENV{XDG_CONFIG_HOME})
endif()
set(config ${config}/wireshark)
# Wireshark keeps to its old folder where only that exists.
if(NOT EXISTS ${config} AND EXISTS $ENV{HOME}/.wireshark)
    set(config $ENV{HOME}/.wireshark)
endif()

file(INSTALL ${PLUGIN} DESTINATION ${local}/lib/wireshark/plugins/${RELEASE}/epan)
file(INSTALL ${CHECK} ${DECODE} DESTINATION ${local}/bin USE_SOURCE_PERMISSIONS)
file(INSTALL ${SOURCE}/tools/check/mcx-check.1 ${SOURCE}/tools/decode/mcx-decode.1
     DESTINATION ${local}/share/man/man1)
file(INSTALL ${SOURCE}/scenarios DESTINATION ${local}/share/mcx)
# The user's own copy of the profile holds their key file and settings.
if(NOT EXISTS ${config}/profiles/MCX)
    file(INSTALL ${SOURCE}/packaging/profile/ DESTINATION ${config}/profiles/MCX)
endif()
