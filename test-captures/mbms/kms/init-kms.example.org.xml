<?xml version="1.0" encoding="UTF-8"?>
<KmsResponse xmlns="urn:3gpp:ns:mcsecKMSInterface:1.0"
 xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" Id="response" Version="1.0.0">
<UserUri>sip:mcptt@example.org</UserUri>
<KmsUri>kms.example.org</KmsUri>
<Time>2025-06-02T10:00:02</Time>
<ClientReqUrl>https://kms.example.org/keymanagement/identity/v1/init</ClientReqUrl>
<KmsMessage>
<KmsInit Version="1.0.0">
<KmsCertificate Version="1.1.0" Role="Root">
<KmsUri>kms.example.org</KmsUri>
<UserIdFormat>2</UserIdFormat>
<UserKeyPeriod>2592000</UserKeyPeriod>
<UserKeyOffset>0</UserKeyOffset>
<PubEncKey>049805281c9f0feb0ef5e2a4de15e6f40fdf865dd62659e7d0827506f777db8f11ee54ad54e985e9944509a4b90357faf2c33d49e8b2521bc5a7d34f7987bb8a52593f18d0b7415e1519f345aa396e98ea161275dc5190e21d949e6d9bb73f13e245fc53d725dc72be37ca48352e498a5abe0938d82ebd6cbb5e7c11b4d026239e7d59c4ad020947a78d9ee7d261de3479401f12abf8445483ddd09f1e255834d7493984554a0a7a49716af110f441cf7a29c5dfdbf85c05fc4e7de5d18f33a72efdef214d28e857ed52cb1b8a67781adbc258982d285f898e1ebdcc5f213e56ca911b3595941997f8e322dfce55ede954429a852a99128714788414abbfb6f189</PubEncKey>
<PubAuthKey>04c7764fdc5756df906a1a7893496c93dae4170f56ed6cc6282a10af0652677ec42852731cd9df7c18435858caf41b24727a525c3080252a6933d50548a6ac58b5</PubAuthKey>
<ParameterSet>1</ParameterSet>
</KmsCertificate>
</KmsInit>
</KmsMessage>
</KmsResponse>
