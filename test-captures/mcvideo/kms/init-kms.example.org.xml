<?xml version="1.0" encoding="UTF-8"?>
<KmsResponse xmlns="urn:3gpp:ns:mcsecKMSInterface:1.0"
 xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" Id="response" Version="1.0.0">
<UserUri>sip:mcptt@example.org</UserUri>
<KmsUri>kms.example.org</KmsUri>
<Time>2025-06-02T10:00:01</Time>
<ClientReqUrl>https://kms.example.org/keymanagement/identity/v1/init</ClientReqUrl>
<KmsMessage>
<KmsInit Version="1.0.0">
<KmsCertificate Version="1.1.0" Role="Root">
<KmsUri>kms.example.org</KmsUri>
<UserIdFormat>2</UserIdFormat>
<UserKeyPeriod>2592000</UserKeyPeriod>
<UserKeyOffset>0</UserKeyOffset>
<PubEncKey>044defc776b2572049fbd37a83ac46606a22f5e16c4f5345cd927d91564f8552e4e77b701ac761f92681a7dc6cf9df6b7f9a6efecb190fd6dce3e728a56c5f0ebfe2aeacfafa9305d9f7d51480002120891590ad8962eb5b337c98a402b0afa28382acca6692f93b22599068227c49adac9ef0a720c542d42d6512ee46cde49bbe2aec90e81be7b97fcb194026a530018244e8795f957ec067174535f3a5347780d2e194b4ab0065b51317b720bf848af5affb0e4276bd0056c0ca02dc4bceb50d4362869799e12650157003a41193880c5822a80ae135b3de5188e6a820b41ffc875389a652ab6079183c82ed2e602599d82570a07680dc04490daad782040a4f</PubEncKey>
<PubAuthKey>04f029770bb88ef5252cb3b66b0602f1f4e5d5c56f1789a83b2cb10ebc452e45895f33c7ffe835a6d5de2134046444e51edc20f880a5f259747550e9a3d78eb3da</PubAuthKey>
<ParameterSet>1</ParameterSet>
</KmsCertificate>
</KmsInit>
</KmsMessage>
</KmsResponse>
