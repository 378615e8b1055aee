-- Takes the names and table entries that a tester's own MCPTT script takes, and notes each call in a field.
-- SPDX-License-Identifier: GPL-2.0-or-later
local function noting_protocol(name, inner)
    local protocol = Proto(name, "Scripted " .. name)
    local called = ProtoField.uint32(name .. ".called", "Octets given to the script")

    protocol.fields = { called }
    function protocol.dissector(tvb, pinfo, tree)
        tree:add(protocol, tvb()):add(called, tvb:len())
        if inner then
            inner:call(tvb, pinfo, tree)
        end
        return tvb:len()
    end
    return protocol
end

local app_names = DissectorTable.get("rtcp.app.name")
app_names:add("MCPT", noting_protocol("mcptt"))
app_names:add("MCPC", noting_protocol("mcpc"))
app_names:add("MCMC", noting_protocol("mcmc"))

DissectorTable.get("udp.port"):add(8809, noting_protocol("scripted_monp"))

local xml = noting_protocol("scripted_xml", Dissector.get("xml"))
for _, body in ipairs({ "info", "signed", "location-info", "affiliation-command", "mbms-usage-info" }) do
    DissectorTable.get("media_type"):add("application/vnd.3gpp.mcptt-" .. body .. "+xml", xml)
end
