"""The XML bodies of TS 24.379 annex F and TS 24.481, in clear or protected."""
# SPDX-License-Identifier: GPL-2.0-or-later
from collections.abc import Mapping, Sequence
from html import escape
from urllib.parse import quote

from .keys import Purpose
from .mikey import IMessage
from .mime import Part
from .xmlsec import Protector

_PROLOG = '<?xml version="1.0" encoding="UTF-8"?>\r\n'
GKTP_NAMESPACE = "urn:3gpp:ns:mcpttGKTP:1.0"


def xml_part(kind: str, root: str, mikey: Sequence[IMessage] = (), plaintexts: Sequence[str] = ()) -> Part:
    return Part(f"application/{kind}+xml", (_PROLOG + root).encode(), mikey, plaintexts)


def info(protector: Protector | None, service: str = "mcptt", session_type: str = "",
         mkfc: Sequence[IMessage] = (), **values: str) -> Part:
    """mcptt-info or its like. `calling_user_id="sip:..."` makes the element mcptt-calling-user-id."""
    content, plaintexts = f"<session-type>{session_type}</session-type>\r\n" * bool(session_type), []
    if request_type := values.pop("request_type", "") if service == "mcdata" else "":
        content += f"<request-type>{request_type}</request-type>\r\n"
    for name, value in values.items():
        is_flag = "_ind" in name
        element = (f"{service}-" * (not is_flag) + name).replace("_", "-")
        inner = service + ("Boolean" if is_flag else "String" if name in ("access_token", "client_id")
                           else "URI")
        text = f"<{inner}>{escape(value, quote=False)}</{inner}>"
        if protector:
            plaintexts.append(text)
            text = protector.encrypt(text)
        content += f'<{element} type="{"Encrypted" if protector else "Normal"}">{text}</{element}>\r\n'
    if mkfc:
        content += f"<MKFC-GKTPs>{_gktps(mkfc)}</MKFC-GKTPs>\r\n"
    root = (f'<{service}info xmlns="urn:3gpp:ns:{service}Info:1.0">\r\n<{service}-Params>\r\n{content}'
            f"</{service}-Params>\r\n</{service}info>")
    return xml_part(f"vnd.3gpp.{service}-info", root, mkfc, plaintexts)


def resource_list(protector: Protector | None, uri: str) -> Part:
    entry = protector.encrypt_uri(uri) if protector else uri
    root = ('<resource-lists xmlns="urn:ietf:params:xml:ns:resource-lists">'
            f'<list><entry uri="{escape(entry)}"/></list></resource-lists>')
    return xml_part("resource-lists", root, plaintexts=[uri] if protector else [])


def presence(protector: Protector | None, user: str, statuses: Mapping[str, str],
             aliases: bool = False) -> Part:
    """The PIDF of TS 24.379 9.3.1 or 9A.3.1. A client sends no status."""
    name, attribute = ("functionalAlias", "functionalAliasID") if aliases else ("affiliation", "group")

    def hide(uri: str) -> str:
        return protector.encrypt_uri(uri) if protector else uri

    entries = "".join(f'<mc:{name} {attribute}="{escape(hide(uri))}"'
                      + f' status="{status}"' * bool(status) + "/>"
                      for uri, status in statuses.items())
    root = (f'<presence xmlns="urn:ietf:params:xml:ns:pidf" entity="{escape(hide(user))}" '
            f'xmlns:mc="urn:3gpp:ns:mcpttPresInfo{"FA" * aliases}:1.0">'
            f'<tuple id="client-1"><status>{entries}</status></tuple></presence>')
    return xml_part("pidf", root)


def regroup(action: str, uri: str) -> Part:
    root = ('<mcptt-regroup xmlns="urn:3gpp:ns:preconfiguredRegroup:1.0">'
            f'<regroup-action>{action}</regroup-action>'
            f"<mcptt-regroup-uri>{escape(uri)}</mcptt-regroup-uri></mcptt-regroup>")
    return xml_part("vnd.3gpp.mcptt-regroup", root)


def uri_with_body(uri: str, content: Part) -> str:
    """A SIP URI whose header fields hold a whole body, as in the REFER of a pre-established session."""
    return f"{uri}?Content-Type={quote(content.type, safe='')}&body={quote(content.content, safe='')}"


def location(protector: Protector, longitude: int, latitude: int) -> Part:
    plaintexts = [f"<threebytes>{value}</threebytes>" for value in (longitude, latitude)]
    content = "".join(f'<{name} type="Encrypted">{protector.encrypt(text)}</{name}>'
                      for name, text in zip(("longitude", "latitude"), plaintexts))
    root = ('<location-info xmlns="urn:3gpp:ns:mcpttLocationInfo:1.0"><Report ReportType="NonEmergency">'
            f"<CurrentLocation><CurrentCoordinate>{content}</CurrentCoordinate></CurrentLocation></Report>"
            "</location-info>")
    return xml_part("vnd.3gpp.mcptt-location-info", root, plaintexts=plaintexts)


def encrypted_whole(protector: Protector, part: Part) -> Part:
    root = part.content.decode().removeprefix(_PROLOG)
    return part._replace(content=(_PROLOG + protector.encrypt(root, "Element")).encode(), plaintexts=[root])


def signed(protector: Protector | None, parts: Sequence[Part], service: str = "mcptt") -> list[Part]:
    """The parts, each XML one with a Content-ID, and then their signatures."""
    if not protector or not any(part.type.endswith("+xml") for part in parts):
        return list(parts)
    named = [part._replace(content_id=f"{protector.random.getrandbits(32):08x}@example.org")
             if part.type.endswith("+xml") else part for part in parts]
    root = protector.signatures([(part.content_id, part.content) for part in named if part.content_id])
    return [*named, xml_part(f"vnd.3gpp.{service}-signed", root)]


def _gktps(messages: Sequence[IMessage]) -> str:
    return "".join(f'<GKTP xmlns="{GKTP_NAMESPACE}" id="{place}">{message.wire.hex().upper()}</GKTP>\r\n'
                   for place, message in enumerate(messages, 1))


def group_keys(group: str, messages: Sequence[IMessage], temporary_group: str = "") -> Part:
    """The notification of a group's GMKs and MKFCs (TS 24.481 7.7), or of its temporary group's."""
    content, ordered = "", []
    for purpose in (Purpose.GMK, Purpose.MKFC):
        chosen = [message for message in messages
                  if (message.key.purpose == Purpose.MKFC) == (purpose == Purpose.MKFC)]
        keys = _gktps(chosen)
        if temporary_group:
            keys = (f'<on-network-regrouped-GKTPs temporary-MCPTT-group-ID="{escape(temporary_group)}">{keys}'
                    "</on-network-regrouped-GKTPs>")
        content += f"<{purpose.name}-GKTPs>{keys}</{purpose.name}-GKTPs>" * bool(chosen)
        ordered += chosen
    selector = (f"org.3gpp.MCPTT-GKTP/global/byGroupID/{quote(group, safe='')}/~~/group/list-service/"
                f"mgktp:GKTPs?xmlns(mgktp={GKTP_NAMESPACE})")
    root = ('<xcap-diff xmlns="urn:ietf:params:xml:ns:xcap-diff" xcap-root="https://gms.example.org/">\r\n'
            f'<element sel="{selector}">\r\n'
            f'<GKTPs xmlns="{GKTP_NAMESPACE}">{content}</GKTPs></element></xcap-diff>')
    return xml_part("xcap-diff", root, ordered)


def bearer_announcement(tmgi: bytes, general_purpose_line: int) -> Part:
    root = ('<mcptt-mbms-usage-info xmlns="urn:3gpp:ns:mcpttMbmsUsage:1.0">'
            f"<announcement><TMGI>{tmgi.hex()}</TMGI><QCI>65</QCI>"
            "<mbms-service-areas><mbms-service-area-id>0001</mbms-service-area-id></mbms-service-areas>"
            f"<GPMS>{general_purpose_line}</GPMS></announcement><version>1</version></mcptt-mbms-usage-info>")
    return xml_part("vnd.3gpp.mcptt-mbms-usage-info", root)
