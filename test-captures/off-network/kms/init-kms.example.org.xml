<?xml version="1.0" encoding="UTF-8"?>
<KmsResponse xmlns="urn:3gpp:ns:mcsecKMSInterface:1.0"
 xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" Id="response" Version="1.0.0">
<UserUri>sip:mcptt@example.org</UserUri>
<KmsUri>kms.example.org</KmsUri>
<Time>2025-06-02T10:01:10</Time>
<ClientReqUrl>https://kms.example.org/keymanagement/identity/v1/init</ClientReqUrl>
<KmsMessage>
<KmsInit Version="1.0.0">
<KmsCertificate Version="1.1.0" Role="Root">
<KmsUri>kms.example.org</KmsUri>
<UserIdFormat>2</UserIdFormat>
<UserKeyPeriod>2592000</UserKeyPeriod>
<UserKeyOffset>0</UserKeyOffset>
<PubEncKey>046f9db824bf72432393c9519fe25f9d5936fce18d8ef354832eb4778ef2aa67c31dae508f860ac5d95bfacf7f5f8681a7cd0447720f5243189810edbdecae51a2ec18b64396760a2e9170c355e64f9f2f49aa6451ad68c12dcb39ec58e7b1dd7028635636af1a1d06ec36b85232ba5f1a0ab4c6481bc8bb060d3d94c0319220286e4c20b2347bfd63045ec872b728e0951507bd801ef2dccad58414cf1f6b7dd26287146c60050b7798b688a5c0ef54e4e01edd6e617977ff718410511182f2b2da22fd6c7f0ce3aa7fd25dec475d038ebcd5381f0b8702a8431778f00f98437c50e94f05c36787a8972a7290d7acb72bba7dbbcbd33b6be8115d5d8457a72bac</PubEncKey>
<PubAuthKey>042d12bc0f52618d19c9cb305d97538e0b8e5babb3e2f654fbe09542705150d008c4cab6212f7639881a7b9e061e15ff0836f4f555c044e7a99a0d2783171df94e</PubAuthKey>
<ParameterSet>1</ParameterSet>
</KmsCertificate>
</KmsInit>
</KmsMessage>
</KmsResponse>
