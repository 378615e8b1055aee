<?xml version="1.0" encoding="UTF-8"?>
<KmsResponse xmlns="urn:3gpp:ns:mcsecKMSInterface:1.0"
 xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" Id="response" Version="1.0.0">
<UserUri>sip:alice@example.org</UserUri>
<KmsUri>kms.example.org</KmsUri>
<Time>2025-06-02T10:00:02</Time>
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
<UserDecryptKey xsi:type="KeyContentType">0463deeb88c79917fb753876840676cbe9c2eed3f567c9d134762dd90ea5af8d2c8b6a1361da50c6dd4bac4557aa5b6b3fb2f8f6ddc06f47ca57427155564ca971ae49cdcda0be239b048edf75760c3f52662fee4c382c37e487d84b051fca281bef55e2b6cdedd22ad1863efdd396626981dcee5d246bc7bf48f5736aef360738303042e99d2e85b3ab7fa10375d045ee4e966ce2efd65b0e66b69bfc8a312d2fe2bae7091e14a48817bc6d3b6520e9bfd13b2c77e764d46ffee8f01d7a4e2b83a4a1d963d932426e249a636f8b9df5a84694308e6b3a410a5f81b10f1267c5011ec54bd511ea6d38b487239c9d592b3fbe01e501f8cb9596caf38f29657b7b27</UserDecryptKey>
<UserSigningKeySSK xsi:type="KeyContentType">9d86f126f203655ac451bffa909a4e0b94e43d112f84490aa33af25933b58c16</UserSigningKeySSK>
<UserPubTokenPVT xsi:type="KeyContentType">04c1aa1d033870820c7e28d092397bfc82ac2e21256488b38ebc86ecee60715b367e6aa6072b6dccad812f7ef4764fb7d179d970e0ca77036ac1fff49c3fbc133f</UserPubTokenPVT>
</KmsKeySet>
</KmsKeyProv>
</KmsMessage>
</KmsResponse>
