<?xml version="1.0" encoding="UTF-8"?>
<KmsResponse xmlns="urn:3gpp:ns:mcsecKMSInterface:1.0"
 xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" Id="response" Version="1.0.0">
<UserUri>sip:mcptt@example.org</UserUri>
<KmsUri>kms.example.org</KmsUri>
<Time>2025-06-02T10:00:04</Time>
<ClientReqUrl>https://kms.example.org/keymanagement/identity/v1/init</ClientReqUrl>
<KmsMessage>
<KmsInit Version="1.0.0">
<KmsCertificate Version="1.1.0" Role="Root">
<KmsUri>kms.example.org</KmsUri>
<UserIdFormat>2</UserIdFormat>
<UserKeyPeriod>2592000</UserKeyPeriod>
<UserKeyOffset>0</UserKeyOffset>
<PubEncKey>042bd3f25a72b5f253cbf5f029a180ab6cb0867aa7d667600f21a9e282f8afbf17d558c83bbeacb2d101dede67048678c42843ce6405ad77a1d0b8f7aa8a20bbb9b9975c0be02db533a48d8dad8bcf0231151c9ff0c6d3a4a392606e120354856d722c8b69c9ac5182a0c73757252cca88b2d539952860d674cfe57b55ded558ce714e622978cef6c692990f429fbe070e3ebc451915f49bd841299f33bdad2205be86d7e5d55b4c4082acc7969843a10c154fe4a08d5e3fc402007a53b0fb31077c9fa64ee0b28024949ad594fd287623471c8bc4668bed4806450477798ad2111397a8caf0057010bdf750456ae772758a7fa86b691411b90b8cd88ed72d4188</PubEncKey>
<PubAuthKey>04edcacd996dd943fb8db5dec48d16d17be07c7c7553341549708bee2730ed2d08155e0c631b830b5a9f672aa32473fcd031fdefc39fe4bc1d7565ed96a9ba6fe8</PubAuthKey>
<ParameterSet>1</ParameterSet>
</KmsCertificate>
</KmsInit>
</KmsMessage>
</KmsResponse>
