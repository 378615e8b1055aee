"""The requests of TS 24.379 that are no calls, each with the answer that the caller chooses."""
# SPDX-License-Identifier: GPL-2.0-or-later
from collections.abc import Mapping, Sequence

from . import bodies, mime
from .calls import Call
from .capture import Frame
from .lab import Group, Lab
from .mime import Part
from .sip import Dialog, Party, warning

_SERVICE = "P-Preferred-Service: urn:urn-7:3gpp-service.ims.icsi.mcptt"


class Procedures:
    """Each method returns the request. A `status` of 0 leaves it unanswered, and `code` is a Warning code."""

    def __init__(self, lab: Lab) -> None:
        self.lab = lab
        self._subscriptions: dict[tuple[Party, bool], Dialog] = {}

    def ask(self, dialog: Dialog, method: str, parts: Sequence[Part], headers: Sequence[str] = (),
            status: int = 200, code: int = 0, sender: Party | None = None) -> Frame:
        user = dialog.callee if dialog.caller is self.lab.server else dialog.caller
        frame = dialog.request(method, bodies.signed(self.lab.protector(user), parts), [_SERVICE, *headers],
                               sender)
        if status:
            dialog.respond(status, headers=warning(code))
        if status and method == "INVITE":
            dialog.request("ACK", sender=sender)
        return frame

    def sign_in(self, user: Party, status: int = 200, code: int = 0) -> Frame:
        """By PUBLISH (7.2.2)."""
        lab = self.lab
        parts = [bodies.info(lab.protector(user), access_token=lab.access_token(user))]
        if user.csk:
            parts.append(mime.mikey_part(lab.i_message(user.csk, user, lab.server)))
        return self.ask(lab.dialog(user, lab.server), "PUBLISH", parts,
                        ["Event: poc-settings", "Expires: 3600"],
                        status, code)

    def subscribe(self, user: Party, aliases: bool = False) -> Frame:
        """To the user's own affiliations or aliases. The first NOTIFY says that there are none."""
        dialog = self._subscriptions[user, aliases] = self.lab.dialog(user, self.lab.server)
        frame = self.ask(dialog, "SUBSCRIBE", [bodies.info(self.lab.protector(user), request_uri=user.uri)],
                         ["Event: presence", "Expires: 4294967295"])
        self.notify(user, {}, aliases)
        return frame

    def publish(self, user: Party, *uris: str, aliases: bool = False, status: int = 200,
                code: int = 0) -> Frame:
        """The whole list of the user's groups or aliases."""
        protector = self.lab.protector(user)
        parts = [bodies.info(protector, request_uri=user.uri),
                 bodies.presence(protector, user.uri, dict.fromkeys(uris, ""), aliases)]
        return self.ask(self.lab.dialog(user, self.lab.server), "PUBLISH", parts,
                        ["Event: presence", "Expires: 4294967295"], status, code)

    def notify(self, user: Party, statuses: Mapping[str, str], aliases: bool = False) -> Frame:
        document = bodies.presence(self.lab.protector(user), user.uri, statuses, aliases)
        return self.ask(self._subscriptions[user, aliases], "NOTIFY", [document],
                        ["Event: presence", "Subscription-State: active"], sender=self.lab.server)

    def message(self, user: Party, *parts: Part, status: int = 200, code: int = 0) -> Frame:
        return self.ask(self.lab.dialog(user, self.lab.server), "MESSAGE", parts, status=status, code=code)

    def alert(self, user: Party, group: Group, *members: Party, raised: bool = True,
              status: int = 200) -> Frame:
        """An emergency alert or its end (12.1). Once accepted, members get it and the user a receipt."""
        lab, flag = self.lab, str(raised).lower()
        frame = self.message(user, bodies.info(lab.protector(user), request_uri=group.uri, alert_ind=flag),
                             status=status)
        for member in members if status == 200 else ():
            info = bodies.info(lab.protector(member), request_uri=member.uri, calling_user_id=user.uri,
                               calling_group_id=group.uri, alert_ind=flag)
            self.ask(lab.dialog(lab.server, member), "MESSAGE", [info])
        if status == 200:
            receipt = bodies.info(lab.protector(user), request_uri=user.uri, alert_ind_rcvd="true")
            self.ask(lab.dialog(lab.server, user), "MESSAGE", [receipt])
        return frame

    def upgrade(self, call: Call, user: Party, flag: str = "emergency_ind", value: bool = True,
                status: int = 200, code: int = 0) -> Frame:
        """A re-INVITE that declares or cancels an emergency or imminent peril (10.1.1.2.1.3 to 5)."""
        lab, values = self.lab, {flag: str(value).lower()}
        frame = self.ask(call.legs[user].dialog, "INVITE",
                         [bodies.info(lab.protector(user), "mcptt", "", (), **values)],
                         status=status, code=code, sender=user)
        for other in call.others(user) if status == 200 else ():
            info = bodies.info(lab.protector(other), "mcptt", "", (), calling_user_id=user.uri, **values)
            self.ask(call.legs[other].dialog, "INVITE", [info], sender=lab.server)
        return frame
