<?xml version="1.0" encoding="UTF-8"?>
<KmsResponse xmlns="urn:3gpp:ns:mcsecKMSInterface:1.0"
 xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" Id="response" Version="1.0.0">
<UserUri>sip:mcptt@example.org</UserUri>
<KmsUri>kms.example.org</KmsUri>
<Time>2025-06-02T10:00:03</Time>
<ClientReqUrl>https://kms.example.org/keymanagement/identity/v1/init</ClientReqUrl>
<KmsMessage>
<KmsInit Version="1.0.0">
<KmsCertificate Version="1.1.0" Role="Root">
<KmsUri>kms.example.org</KmsUri>
<UserIdFormat>2</UserIdFormat>
<UserKeyPeriod>2592000</UserKeyPeriod>
<UserKeyOffset>0</UserKeyOffset>
<PubEncKey>044e5390d6d5dec0460268bd638977c19dfc09a1ecf5fba30cc7e314a16cc34105e6999ce92bd530dc609cbc7db4a2fbad1f79bf9b74d9c7e63bb5cd9253503dd511f703a439ba3e89e919b2a9eff4e63704053d8cb3389e144882936584f900ad81fd4b72ecbced2f629abfdc06b28cc725659544ce5d636abda16e3a91b6b20282df437651e654a766f23ad99905d23a8e344599117a20a7438510d7f7db99a7051143d5604c61304fddf775f7d669a855a3f9e13f230d7f26b3d7cb4b39417d68e2e7bbd839e925e45ccb665011b931e07eefc69997d83ff3beb2c8b472c641bea43b044ce37eeef0568a124e6d8748bc3c6f8c723e49981700a0321234511f</PubEncKey>
<PubAuthKey>04c2bf7046f29b080bda92495fe6e6274217818ea007d916b1d855f1f5ff48919fa8ce402f6b0ea8b7477c2b0ae0d6111eda9351043bdd4e80403a03eb477c435a</PubAuthKey>
<ParameterSet>1</ParameterSet>
</KmsCertificate>
</KmsInit>
</KmsMessage>
</KmsResponse>
