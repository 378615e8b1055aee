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
<UserDecryptKey xsi:type="KeyContentType">04121b9360fd5cd5cbe7fc73f8ca7d102b902a4571b429b58df27a95eb155a673cb078378090dade8cbf5e5dbb34a8f870f38aa7d8ffd8710575f4238d29edf77cb406c4ab243df8798fbb6c193d218c9cdd096fd2e175613403900e9d90f600963533bd88e1424069b96216e29d73d361d91b6cf4adb7ceb854b8e70b9bc8176d44b13ca809490f6d69bd2932d8bfe5d8b29dd40b58fbacabdecb04aa05d30d2f8aaee71b63b62b078495f9cafcff2e7dba74c09eae40bf134207f8e15572d3cf991de1faea2feab8593c13700341d78f3d04698d93a2beeb64225fb650fea88f2bb5c9bb236ead5f6d7cc5510e141d3125241133463bacafb17593be2d06cf05</UserDecryptKey>
<UserSigningKeySSK xsi:type="KeyContentType">17949f018e8df1b8bdbb59925c7c7c1c7e73a3d6851d5263cb89c3e307f30426</UserSigningKeySSK>
<UserPubTokenPVT xsi:type="KeyContentType">048fec6642b201fc3856782ba820b80632cf8ac076fcd39688ac5b7bb4321ff3664e44cd3128caa309d43780815395ef5129ac0e03b419aadbd3b88d3d5e522fef</UserPubTokenPVT>
</KmsKeySet>
</KmsKeyProv>
</KmsMessage>
</KmsResponse>
