<?xml version="1.0" encoding="UTF-8"?>
<KmsResponse xmlns="urn:3gpp:ns:mcsecKMSInterface:1.0"
 xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" Id="response" Version="1.0.0">
<UserUri>sip:bob@example.org</UserUri>
<KmsUri>kms.example.org</KmsUri>
<Time>2025-06-02T10:00:00</Time>
<ClientReqUrl>https://kms.example.org/keymanagement/identity/v1/keyprov</ClientReqUrl>
<KmsMessage>
<KmsKeyProv Version="1.0.0">
<KmsKeySet Version="1.1.0">
<KmsUri>kms.example.org</KmsUri>
<UserUri>sip:bob@example.org</UserUri>
<UserID>HjhDoUA+nQiU8/iqXHvz7MUfYx74TDtZqzPR4ck7tCo=</UserID>
<ValidFrom>2025-05-05T00:00:00</ValidFrom>
<ValidTo>2025-06-03T23:59:59</ValidTo>
<KeyPeriodNo>1526</KeyPeriodNo>
<Revoked>false</Revoked>
<UserDecryptKey xsi:type="KeyContentType">047cbf5cef29fdf3e55ed18b2e2747a30a7208d44cca47cfceede871cdd134c844e81d8245470b131102571bc8f215c46672e45941d3f5297b707572e6a547375eaaf0d47414651d26734a6aae690cf885b7f6bec9791022b46cc18526034322a306ce60112792c68e076ab989d9df8a444342573868a76a55c3d2ae283e36cc5a550b3c072a9f907399c7300fc21ff12f2a4fce66889a6545fdcb05809af25c497b8121332e8370b05fe69af46c90ca9f171ff11d54dec47d4d05c586e673e78201c2cbbf60a5bd10a3e1ace4e1204f5a70db1f311333d35a86295b09182951998bd5cd6bbfb8828cca013794366295571f8605c5369b9bd6b73f596af500a209</UserDecryptKey>
<UserSigningKeySSK xsi:type="KeyContentType">3784c1d332a0640cd9437d52d4fb3c261ac8387b94e22fb38a45c0c86593894f</UserSigningKeySSK>
<UserPubTokenPVT xsi:type="KeyContentType">040313040022e64e08df9b64452da06c053f5925a7eb6a44c02356b8c3be899545add07ec2c8adeea0ab523f883238e5a29343c9336126c203bcdb9d3eee799024</UserPubTokenPVT>
</KmsKeySet>
</KmsKeyProv>
</KmsMessage>
</KmsResponse>
