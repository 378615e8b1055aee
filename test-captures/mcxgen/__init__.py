"""Makes synthetic Mission Critical captures. It shares no code with the plugin; see ../README.md."""
# SPDX-License-Identifier: GPL-2.0-or-later
from .calls import Call, PreEstablished, group_call, private_call
from .capture import Frame
from .ip import Endpoint
from .keys import Key, Purpose
from .lab import Group, Lab, Saved
from .mbms import MbmsCall
from .mcdata import Conversation
from .mikey import Options, Parameters
from .monp import OffNetworkGroupCall, OffNetworkPrivateCall
from .procedures import Procedures
from .sdp import Media
from .sip import Party
from .speech import say
from .srtp import DEVIATIONS, Sender, Style
from .transfers import FileServer, MsrpLeg
from .video import VideoCall

__all__ = ["DEVIATIONS", "Call", "Conversation", "Endpoint", "FileServer", "Frame", "Group", "Key", "Lab",
           "MbmsCall", "Media", "MsrpLeg", "OffNetworkGroupCall", "OffNetworkPrivateCall", "Options",
           "Parameters", "Party", "PreEstablished", "Procedures", "Purpose", "Saved", "Sender", "Style",
           "VideoCall", "group_call", "private_call", "say"]
