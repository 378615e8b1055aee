<?xml version="1.0" encoding="UTF-8"?>
<KmsResponse xmlns="urn:3gpp:ns:mcsecKMSInterface:1.0"
 xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" Id="response" Version="1.0.0">
<UserUri>sip:alice@example.org</UserUri>
<KmsUri>kms.example.org</KmsUri>
<Time>2025-06-02T10:00:00</Time>
<ClientReqUrl>https://kms.example.org/keymanagement/identity/v1/keyprov</ClientReqUrl>
<KmsMessage>
<KmsKeyProv Version="1.0.0">
<KmsKeySet Version="1.1.0">
<KmsUri>kms.example.org</KmsUri>
<UserUri>sip:alice@example.org</UserUri>
<UserID>J85VbRvOEor1FsqcMU9eBav3TbSQKa464lZwmaBHTcU=</UserID>
<ValidFrom>2025-05-05T00:00:00</ValidFrom>
<ValidTo>2025-06-03T23:59:59</ValidTo>
<KeyPeriodNo>1526</KeyPeriodNo>
<Revoked>false</Revoked>
<UserDecryptKey xsi:type="KeyContentType">049193d44e562c5cfc30abd0dde618ffe087761aed227fb2b8c22b1633c885c3d186b736d0849108602827a742196b8ee061ea93a6bfdfdf1f6adb32d409dd618a12b3be52c3d944c1da1ee64289d18901b3e3c2d98244eb0e4fea8d5fc3e86271b1129f4968e35e53fdc511affd7c9147115877cf4c820c4289295ea3a9be7d733377b5c4198c8450d0f80b49f91386112aa2700f3cc01bb4188ac466a28f8ba88b6f652ba72cb82fd8a6eb8bcc3874879e42975ba56c2db44317fcad86b2b2a7b7a571aaaf2dab279ba42c9d13e9c7d1dfaefd38164c9fb2b90ebb38b54db3c3bc0d4c2ff8d43619619390af70a6fe7974cf4dc9b9d61825c8620968953474c6</UserDecryptKey>
<UserSigningKeySSK xsi:type="KeyContentType">863cd99d7501d13dac2c37519b911ed1a04a8f0450bbcb23b6c77dd00b8f8d29</UserSigningKeySSK>
<UserPubTokenPVT xsi:type="KeyContentType">044611eac217ed8c77a45737ce3b6067e35547cd1ba3a52226dc3c18e0b67d8b1ca8bacac050fb5e5fc406d87f9813a633e344e6275af2b212e9eea781d4d05354</UserPubTokenPVT>
</KmsKeySet>
</KmsKeyProv>
</KmsMessage>
</KmsResponse>
