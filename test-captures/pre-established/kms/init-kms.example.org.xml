<?xml version="1.0" encoding="UTF-8"?>
<KmsResponse xmlns="urn:3gpp:ns:mcsecKMSInterface:1.0"
 xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" Id="response" Version="1.0.0">
<UserUri>sip:mcptt@example.org</UserUri>
<KmsUri>kms.example.org</KmsUri>
<Time>2025-06-02T10:00:05</Time>
<ClientReqUrl>https://kms.example.org/keymanagement/identity/v1/init</ClientReqUrl>
<KmsMessage>
<KmsInit Version="1.0.0">
<KmsCertificate Version="1.1.0" Role="Root">
<KmsUri>kms.example.org</KmsUri>
<UserIdFormat>2</UserIdFormat>
<UserKeyPeriod>2592000</UserKeyPeriod>
<UserKeyOffset>0</UserKeyOffset>
<PubEncKey>0493a5f0ef8068d987c542e3eb9f16354f216df4389c7d4af39205394c7e457d37be8d59d83cdd51104fa2c492d0076f3248155e862350a04ea86ef15cf00ebb0a92eea94a1885efcfefedeffbee283bbcc39e210cecc64325e6c2fc4ba8ec08277812b9c757ba60ecffe6be56915e96323fdb095bd00f53ad443a05c086f7d60638ed810894b2696d0b1b408a467ce134cce4262be327dca9ef1f4717be79454952315102753583556dd0929d5a07736a9c701eb45dbc86d7aeaf739f6d5c8ed565f04d3d97d34c0bafba1e9384a37089298226db15fb45c95bc16d4ad039115ef63493bf1aeed82ed3ed92d00b099f31e704ed59967c2dc6072542096416a829</PubEncKey>
<PubAuthKey>04f24cf4a141890ee1aaed33ba9a65b13eeab2585da9a00a53137374c5e6f2300cd8b6464e86dde2cbb6e63c57012adeb985167247a1441a782fc55db045412959</PubAuthKey>
<ParameterSet>1</ParameterSet>
</KmsCertificate>
</KmsInit>
</KmsMessage>
</KmsResponse>
